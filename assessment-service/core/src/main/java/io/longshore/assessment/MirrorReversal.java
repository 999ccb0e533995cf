package io.longshore.assessment;

import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.mirror.MirrorPlanner;
import io.longshore.assessment.mirror.Reversal;
import io.longshore.assessment.mirror.Reversibility;
import io.longshore.assessment.postgres.Ledger;
import io.longshore.assessment.postgres.MirrorLedger;
import io.longshore.assessment.postgres.ReversalLedger;
import io.longshore.assessment.postgres.RunLocks;
import io.longshore.assessment.select.Hierarchy;
import io.longshore.assessment.select.SearchPath;
import io.longshore.assessment.select.Selection;
import io.longshore.assessment.select.Sides;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.assessment.situation.Situation;
import io.longshore.common.connections.Connections;
import io.longshore.common.job.Job;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.names.RunId;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.postgres.QuerySession;
import io.longshore.common.postgres.ledger.MirrorEntry;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.spi.ChangeFeed;
import io.longshore.sources.spi.Source;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;

/**
 * Turns a finished mirror round. The way back is an ordinary mirror from the new database to the old one, whose ledger
 * says from the start that every table is in step.
 *
 * <p>It writes in three steps, and may be killed between any two and asked again. The new database bars forward runs;
 * then it starts to keep its changes; then the old one records the position. So no forward run can write while changes
 * are kept, and no reversed run begins before they are.
 *
 * @param forward holds the new database's tables
 * @param backward has the old database for its target
 */
record MirrorReversal(HeldRun forward, HeldRun backward, Job job, MirrorEntry entry) {

    private static final String SIDES = "On the way back, the source is the new database and the target the old one. ";

    private static final List<Finding> NOT_FINISHED = refusal(
            "The mirror is not finished. Stop the writes to its source, and run `longshore mirror finish` first.");

    /** A way back that has been planned, with the feed that it would have. */
    private record Way(Reversal reversal, Job job, MirrorPlanner planner, ChangeFeed feed, String name) {}

    /** A finding of severity {@code ERROR} has refused it, and nothing is left of the attempt. */
    static List<Finding> reverse(Connections connections, Job job) {
        return holding(connections, job, (forward, backward) -> {
            QuerySession target = forward.target(job);
            MirrorLedger ledger = new MirrorLedger(target, job);
            RunLocks locks = new RunLocks(target);
            ledger.entry()
                    .filter(MirrorEntry::finished)
                    .ifPresent(entry -> locks.hold(entry.tables().keySet()));
            // Read again, since a run may have gone on until the tables were held.
            List<Finding> findings = ledger.entry()
                    .filter(MirrorEntry::finished)
                    .map(entry -> new MirrorReversal(forward, backward, job, entry).run())
                    .orElse(NOT_FINISHED);
            locks.releaseAll();
            return findings;
        });
    }

    /** What would refuse it after a finish, as far as can be told while the mirror follows. Writes and holds nothing. */
    static List<Finding> check(Connections connections, Job job) {
        return holding(
                connections,
                job,
                (forward, backward) -> new MirrorLedger(forward.target(job), job)
                        .entry()
                        .filter(entry -> entry.position().isPresent())
                        .map(entry -> new MirrorReversal(forward, backward, job, entry).check())
                        .orElse(refusal("The target has no mirror whose first load is complete. Run the job first.")));
    }

    private static List<Finding> holding(
            Connections connections, Job job, BiFunction<HeldRun, HeldRun, List<Finding>> work) {
        if (job.mirror().changes().isPresent() || !(connections.source(job.source()) instanceof ConnectionSettings)) {
            return refusal(Job.OTHER_SYSTEM);
        }
        RunId id = RunId.next(Instant.now());
        try (HeldRun forward = new HeldRun(id, connections, Source.Readers.NONE);
                HeldRun backward = new HeldRun(id, connections, Source.Readers.NONE)) {
            return work.apply(forward, backward);
        }
    }

    private List<Finding> check() {
        Findings findings = new Findings();
        findings.take(plan(situation(forward, job)));
        return findings.sorted();
    }

    private List<Finding> run() {
        if (direction().feedOfWayBack().isPresent()
                && recorded().filter(this::isOfThisFinish).isPresent()) {
            return List.of(confirm(new MirrorLedger(old(), job).entry().orElseThrow()));
        }
        Findings findings = new Findings();
        Situation now = situation(forward, job);
        Optional<Way> way = findings.take(plan(now));
        Optional<Finding> oldWritten = checkOldUnwritten();
        oldWritten.ifPresent(findings::add);
        if (findings.refuse()) {
            checkNewUnwritten(ledger().writtenSinceFinish(now.target())).ifPresent(findings::add);
            withdraw();
        } else {
            start(way.orElseThrow(), now.target(), oldWritten.isPresent()).ifPresent(findings::add);
        }
        return findings.sorted();
    }

    /** Whoever asks again takes a success to mean that the new database's changes are kept. */
    private Finding confirm(MirrorEntry back) {
        return backward.feed(job.reversed(), back.feed())
                .gapAfter(back.position().orElseThrow())
                .map(MirrorEntry::lost)
                .map(lost -> Finding.error(lost.code(), List.of(), SIDES + lost.message()))
                .orElse(Finding.info(
                        "REVERSED", List.of(), "The mirror was reversed already, and stays so until it is dropped."));
    }

    /** Empty only with a finding that refuses it. */
    private Found<Optional<Way>> plan(Situation now) {
        Findings findings = new Findings();
        if (new MirrorLedger(old(), job).entry().isPresent()
                && recorded().filter(other -> other.feed().equals(entry.feed())).isEmpty()) {
            findings.addAll(refusal(
                    "The source is itself the target of a mirror named %s, so it has no place for the way back. Drop that mirror. Within one database, a mirror cannot be reversed."
                            .formatted(job.name())));
            return findings.with(Optional.empty());
        }
        Reversal reversal = findings.take(Planner.mirror(now).reversal(entry.feed(), position()));
        Reversibility.checkComplete(ledger().rejectedRows().keySet()).ifPresent(findings::add);
        forward.closeSnapshot();

        Job back = reversal.applyTo(job.reversed());
        MirrorPlanner planner = Planner.mirror(situation(backward, back));
        String name =
                direction().feedOfWayBack().orElseGet(() -> new MirrorLedger(old(), back).feedName(Optional.empty()));
        ChangeFeed feed = backward.feed(back, name);
        planner.reporting(feed.check(planner.inputs()))
                .checkWithoutLoad(feed.shapes(MirrorPlanner.scope(back)))
                .forEach(found -> findings.add(new Finding(
                        found.code(),
                        found.severity(),
                        found.tables(),
                        SIDES + found.message(),
                        found.fix(),
                        found.leftover())));
        return findings.with(Optional.of(new Way(reversal, back, planner, feed, name)));
    }

    /** Whatever the new database got before its slot is in no log, so that is looked for only afterwards. */
    private Optional<Finding> start(Way way, Catalog newDatabase, boolean reloadsAll) {
        record Begun(Optional<Finding> written, String entry) {}
        Begun begun = Withdrawal.ifFailing(
                () -> {
                    direction().setReversed(way.name());
                    way.feed()
                            .cover(way.planner().inputs().stream()
                                    .map(Table::name)
                                    .toList());
                    ChangeFeed.Start start =
                            way.feed().start(MirrorPlanner.scope(way.job()), backward.opening(way.job()));
                    start.snapshot().close();
                    List<TableName> tables = ledger().writtenSinceFinish(newDatabase);
                    Set<TableName> stale = reloadsAll ? start.shapes().keySet() : withPartitions(tables, newDatabase);
                    return new Begun(
                            checkNewUnwritten(tables),
                            way.planner().startWithoutLoad(way.name(), start.position(), start.shapes(), stale));
                },
                this::withdraw);
        Optional<Finding> written = begun.written();
        if (written.filter(Finding::refuses).isPresent()) {
            withdraw();
        } else {
            // If this fails, its commit may have happened all the same, so the slot stays.
            Ledger.of(old()).record(begun.entry() + ";\n" + way.reversal().insert(job.name()));
        }
        return written;
    }

    /** The slot goes first, so that a kill leaves forward runs barred for as long as it is there. */
    private void withdraw() {
        direction().feedOfWayBack().ifPresent(name -> {
            backward.feed(job.reversed(), name).drop();
            direction().clearReversed();
        });
    }

    private Optional<Finding> checkOldUnwritten() {
        ChangeFeed feed = forward.feed(job, entry.feed());
        return feed.gapAfter(position())
                .map(gap -> gap + ", so nothing tells whether the source has been written to since the finish.")
                .or(() -> Optional.of(new Unapplied(entry, MirrorPlanner.scope(job), feed).tables())
                        .filter(tables -> !tables.isEmpty())
                        .map(tables -> "Since the finish, the source has changed %s, and the target lacks that."
                                .formatted(Words.some(tables))))
                .map(
                        fact -> unlessForced(
                                "SOURCE_WRITTEN",
                                List.of(),
                                fact,
                                "Stop the source's writers, and finish again. Or give those changes up with --force (?force=true in the API), which has the way back read every table anew.",
                                "The first reversed run reads every table anew, which discards the old database's own changes."));
    }

    private Optional<Finding> checkNewUnwritten(List<TableName> written) {
        return written.isEmpty()
                ? Optional.empty()
                : Optional.of(unlessForced(
                        "TARGET_WRITTEN",
                        written,
                        "Since the finish, something has written to %s in the target, and no log has kept those changes."
                                .formatted(Words.some(written)),
                        "If they are the application's, reverse with --force (?force=true in the API), which has the way back read those tables anew. After a rehearsal, `longshore mirror reload` them and finish again.",
                        "The first reversed run reads those tables anew."));
    }

    private Finding unlessForced(String code, List<TableName> tables, String fact, String remedy, String consequence) {
        return job.mirror().forced()
                ? Finding.warning(code, tables, fact + ' ' + consequence)
                : Finding.error(code, tables, fact + ' ' + remedy);
    }

    private static Set<TableName> withPartitions(List<TableName> tables, Catalog catalog) {
        Hierarchy hierarchy = new Hierarchy(catalog.tables());
        return tables.stream()
                .flatMap(table -> hierarchy.partitions(table).stream())
                .map(Table::name)
                .collect(toSet());
    }

    /** As a run would see it. The snapshot stays open, for the planner's questions. */
    private static Situation situation(HeldRun held, Job job) {
        QuerySession target = held.target(job);
        try (SourceReading reading = new SourceReading(held, job, held.snapshot(job, Purpose.PREVIEW), target)) {
            TargetCatalogReader reader = new TargetCatalogReader(target);
            Catalog source = reader.readBeside(() -> reading.catalog(reader::early, reader::outline));
            Situation situation = reading.situation(
                    source, reader.early(), Ledger.of(target).state(held.run()), ToAssessment.Purpose.PREVIEW);
            Sides sides = new Sides(
                    source, situation.target(), Selection.of(job, source).value());
            SearchPath.of(sides, situation.probe())
                    .forJob()
                    .ifPresent(schemas -> target.execute("SET search_path = " + schemas));
            return situation;
        }
    }

    private Optional<Reversal> recorded() {
        return new ReversalLedger(old(), job.name()).reversal();
    }

    private boolean isOfThisFinish(Reversal reversal) {
        return reversal.feed().equals(entry.feed()) && reversal.position().equals(position());
    }

    private String position() {
        return entry.position().orElseThrow();
    }

    private QuerySession old() {
        return backward.target(job.reversed());
    }

    private MirrorLedger ledger() {
        return new MirrorLedger(forward.target(job), job);
    }

    private ReversalLedger direction() {
        return new ReversalLedger(forward.target(job), job.name());
    }

    private static List<Finding> refusal(String message) {
        return List.of(Finding.error("NOT_REVERSIBLE", List.of(), message));
    }
}
