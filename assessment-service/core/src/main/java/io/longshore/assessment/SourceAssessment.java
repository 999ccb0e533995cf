package io.longshore.assessment;

import io.longshore.assessment.derived.Declared;
import io.longshore.assessment.emit.Planned;
import io.longshore.assessment.emit.Verification;
import io.longshore.assessment.postgres.StandbyChecks;
import io.longshore.assessment.select.SearchPath;
import io.longshore.assessment.select.Selection;
import io.longshore.assessment.select.Sides;
import io.longshore.assessment.situation.Background;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Situation;
import io.longshore.common.changes.Shape;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.Job;
import io.longshore.common.masks.SourceErrors;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Plan;
import io.longshore.sources.catalog.Catalog;
import java.util.HashSet;
import java.util.Set;
import java.util.regex.Pattern;

/** The assessment of a job that has a source: reads both servers, has the plan made, and records its start. */
record SourceAssessment(HeldRun held, ToAssessment.Assess request) {

    private static final String INTERNAL_ERROR = "XX000";

    /** What a server says, in any language, when it is to describe something that has been dropped since the snapshot. */
    private static final Pattern DROPPED = Pattern.compile("could not open relation with OID|cache lookup failed");

    Plan plan() {
        Plan plan = makeDiscreetly();
        if (!plan.refused() && request.purpose() != ToAssessment.Purpose.PREVIEW) {
            held.shareKeySets(request.job());
        }
        return plan;
    }

    private Plan makeDiscreetly() {
        try {
            return make();
        } catch (LongshoreException e) {
            throw request.job().masks().isPresent()
                    ? new LongshoreException(SourceErrors.withoutValues(e.failure()))
                    : e;
        }
    }

    private Plan make() {
        Job job = request.job();
        try (SourceReading reading = connect()) {
            if (!request.purpose().verifies()) {
                reading.startDumpIfLikely();
            }
            TargetCatalogReader target = new TargetCatalogReader(reading.target());
            Catalog source = target.readBeside(() -> reading.catalog(target::early, target::outline));
            Findings findings = new Findings();
            Selection selection = findings.take(Selection.of(job, source));
            if (!selection.canBePlanned()) {
                return Plan.refusal(findings.sorted());
            }
            findings.addAll(reading.findings(selection));
            if (!request.purpose().verifies()) {
                findings.addAll(StandbyChecks.of(job, reading.target()));
            }
            EpochStart epoch = findings.take(EpochStart.begin(held, reading.target(), request, written(selection)));
            Situation situation = reading.situation(
                    source, epoch.writes() ? target.current() : target.early(), epoch.ledger(), request.purpose());
            SearchPath path = SearchPath.of(new Sides(source, situation.target(), selection), situation.probe());
            path.forJob().ifPresent(schemas -> reading.target().execute("SET search_path = " + schemas));
            if (request.purpose() == ToAssessment.Purpose.DIFF) {
                return path.applyTo(findings.addedTo(Planner.diff(situation)));
            } else if (request.purpose().verifies()) {
                return path.applyTo(findings.addedTo(Planner.verify(
                        situation,
                        new Verification(request.purpose() == ToAssessment.Purpose.VERIFY_SCHEMA, held.moment()))));
            }
            Planned planned = job.isMirror()
                    ? MirrorAssessment.plan(held, reading.target(), situation, request.purpose())
                    : Planner.load(situation);
            return epoch.open(planned.with(path.applyTo(findings.addedTo(planned.plan()))));
        } catch (LongshoreException e) {
            throw e.failure().code().equals(INTERNAL_ERROR)
                            && DROPPED.matcher(e.failure().message()).find()
                    ? Shape.changedWhilePlanning()
                    : e;
        }
    }

    /** To both servers at once. The source's trouble is told first. */
    private SourceReading connect() {
        Job job = request.job();
        return Background.both(
                () -> held.snapshot(job, request.purpose()),
                () -> held.target(job),
                (snapshot, target) -> new SourceReading(held, job, snapshot, target));
    }

    /** A mirror never ends, so it leaves its derived tables to whichever run refreshes them. */
    private Set<TableName> written(Selection selection) {
        Set<TableName> tables = new HashSet<>(request.job().isMirror() ? Set.of() : Declared.namesIn(request.job()));
        selection.chosen().forEach(table -> tables.add(selection.targetName(table.name())));
        return tables;
    }
}
