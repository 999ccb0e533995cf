package io.longshore.assessment.mirror;

import io.longshore.assessment.map.Load;
import io.longshore.assessment.map.Mapped;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Grants;
import io.longshore.common.job.Job;
import io.longshore.common.job.Mode;
import io.longshore.common.job.Rejecting;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.Table;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** Refuses what cannot apply to a stream of changes, before the first load and again before every later plan. */
public final class MirrorChecks {

    private MirrorChecks() {}

    static List<Finding> of(Mapped mapped, MirrorTriggers triggers) {
        Findings findings = new Findings();
        List<Load> loads = mapped.loads().withInputs();
        mapped.given()
                .ledger()
                .unavailable()
                .ifPresent(reason -> findings.add(new Finding(
                        reason.code(),
                        Finding.Severity.ERROR,
                        List.of(),
                        "A mirror keeps its position in the target's schema _longshore, and this role may not.",
                        reason.fix(),
                        reason.leftover())));
        findings.addAll(checkSettings(mapped.given().job(), loads));
        findings.addAll(checkTables(loads, triggers));
        findings.addAll(triggers.check());
        // A job that copies privileges grants itself what the owner has given up.
        boolean grantsItself = mapped.given().job().rightsOrNone().copiesPrivileges();
        findings.addAll(checkGrants(
                Grants.onTarget(mapped.given().sides().target()),
                loads.stream()
                        .filter(load -> !load.created()
                                && !(grantsItself && load.table().is(Table.Trait.OWNED)))
                        .toList()));
        return findings.list();
    }

    /** For a first load that the stream has to bring, since the loaders cannot share the source's snapshot. */
    public static Finding streamedLoad(Job job) {
        String remedy =
                "run the job once from the command line, with --until-caught-up. The services then go on from its position.";
        if (job.verify()
                || job.tables().values().stream()
                        .anyMatch(table -> table.hooksAndChecks().hasAny())) {
            return Finding.error(
                    "STREAMED_LOAD",
                    List.of(),
                    "The services cannot share this source's snapshot, so the first load has no place for verify, hooks or datasetLevel. Remove them, or "
                            + remedy);
        }
        return Finding.warning(
                "STREAMED_LOAD",
                List.of(),
                "The services cannot share this source's snapshot, so one loader reads all the tables into its temporary folder, and writes them in one transaction with their keys in force. For a large source, "
                        + remedy);
    }

    /** For a mirror that has been finished, given the tables that others have written to since. */
    public static Optional<Finding> checkNotLive(List<TableName> written) {
        return written.isEmpty()
                ? Optional.empty()
                : Optional.of(Finding.error(
                        "TARGET_WRITTEN",
                        written,
                        "The mirror was finished, and since then something else has written to %s in the target, which may be live now. The source's changes would overwrite that. After a cut-over, run `longshore mirror drop`. After a rehearsal, have those tables read anew with `longshore mirror reload`, or follow regardless with --force (?force=true in the API)."
                                .formatted(Words.some(written))));
    }

    private static List<Finding> checkSettings(Job job, List<Load> loads) {
        Findings findings = new Findings();
        if (job.rejecting().orphans() != Rejecting.Orphans.FAIL) {
            findings.add(
                    Finding.error(
                            "MIRROR_FILTER",
                            List.of(),
                            "orphans cannot apply to a stream of changes, where a row's parent may come and go. Enable quarantine to set orphans aside."));
        }
        offence(
                        loads,
                        load -> !load.settings().mode().or(job::mode).equals(Optional.of(Mode.CDC_MIRROR)),
                        "MIRROR_MODE",
                        "A mirror commits the source's transactions whole, so all the tables of its job have that mode. Load %s in a job of its own.")
                .ifPresent(findings::add);
        offence(
                        loads,
                        load -> load.inputs().stream()
                                .anyMatch(input -> input.where().isPresent()),
                        "MIRROR_FILTER",
                        "where cannot apply to a stream of changes, which does not hold whole rows. Mirror all of %s, or load it in a job of its own.")
                .ifPresent(findings::add);
        return findings.list();
    }

    private static List<Finding> checkTables(List<Load> loads, MirrorTriggers triggers) {
        Findings findings = new Findings();
        offence(
                        loads,
                        load -> !load.created() && load.isUnlogged(),
                        "UNLOGGED",
                        "A crash of the target would empty %s, which is UNLOGGED, and leave the mirror's position as it is. Make it LOGGED.")
                .ifPresent(findings::add);
        offence(
                        loads,
                        load -> hasRules(load, triggers),
                        "MIRROR_RULES",
                        "The rules of %s would rewrite the mirror's statements, and the source's have had their effect already. Create the table in the target yourself, and have them disabled there until the cut-over.")
                .ifPresent(findings::add);
        offence(
                        loads,
                        load -> load.written().stream()
                                .anyMatch(column -> column.source().is(Column.Trait.GENERATED)),
                        "GENERATED_COLUMN",
                        "The source does not send the values of generated columns, and the target does not compute those of %s. Make them generated there too, or drop them.")
                .ifPresent(findings::add);
        offence(
                        loads,
                        load -> load.written().isEmpty(),
                        "MIRROR_COLUMNS",
                        "There is no column to follow in %s. Exclude it.")
                .ifPresent(findings::add);
        return findings.list();
    }

    /** A table that the run creates gets those of its source. */
    private static boolean hasRules(Load load, MirrorTriggers triggers) {
        return !(load.created() ? load.source() : triggers.parts(load).get(0))
                .rules()
                .isEmpty();
    }

    private static List<Finding> checkGrants(Grants grants, List<Load> existing) {
        Findings findings = new Findings();
        findings.addAll(grants.toRead(existing.stream().map(Load::table)));
        findings.addAll(grants.onTables(
                "UPDATE",
                existing.stream()
                        .filter(load -> !load.mayWrite(Column.Trait.MAY_UPDATE))
                        .map(Load::table)));
        findings.addAll(grants.onTables(
                "DELETE", existing.stream().map(Load::table).filter(table -> !table.is(Table.Trait.MAY_DELETE))));
        return findings.list();
    }

    private static Optional<Finding> offence(List<Load> loads, Predicate<Load> offends, String code, String message) {
        List<TableName> names = loads.stream().filter(offends).map(Load::name).toList();
        return names.isEmpty()
                ? Optional.empty()
                : Optional.of(Finding.error(code, names, message.replace("%s", Words.some(names))));
    }
}
