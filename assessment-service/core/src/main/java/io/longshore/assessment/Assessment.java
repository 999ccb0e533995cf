package io.longshore.assessment;

import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.decide.HooksAndDerived;
import io.longshore.assessment.derived.Declared;
import io.longshore.assessment.emit.CleanUpPlanner;
import io.longshore.assessment.emit.DerivedPlanner;
import io.longshore.assessment.emit.DiffTasks;
import io.longshore.assessment.emit.Planned;
import io.longshore.assessment.map.Replay;
import io.longshore.assessment.mirror.MirrorMarks;
import io.longshore.assessment.postgres.Ledger;
import io.longshore.assessment.postgres.MirrorLedger;
import io.longshore.assessment.postgres.QuarantineReader;
import io.longshore.assessment.postgres.RunLocks;
import io.longshore.assessment.postgres.ServerSandbox;
import io.longshore.assessment.postgres.StandbyChecks;
import io.longshore.assessment.select.SearchPath;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.LedgerState;
import io.longshore.assessment.situation.Opening;
import io.longshore.common.job.Job;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.Recovery;
import io.longshore.common.postgres.QuerySession;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.postgres.catalog.PostgresInspector;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;

/** Answers a request for a plan, by the kind of assessment that it calls for. */
final class Assessment {
    private Assessment() {}

    static ToScheduler.Assessed answer(HeldRun held, ToAssessment.Assess request, Consumer<ToScheduler> out) {
        Plan plan = switch (request.purpose()) {
            case CLEAN_UP -> cleanUp(held, request);
            case REPLAY -> replay(held, request);
            case VERIFY, VERIFY_SCHEMA -> verify(held, request, out);
            case DIFF ->
                request.job().hasSource() ? new SourceAssessment(held, request).plan() : DiffTasks.nothingToCount();
            case PREVIEW, LOAD, RESUME ->
                request.job().hasSource() ? new SourceAssessment(held, request).plan() : deriveOnly(held, request);
        };
        boolean measures = request.job().execution().jobs().isEmpty()
                && request.purpose() != ToAssessment.Purpose.PREVIEW
                && !plan.tasks().isEmpty();
        return new ToScheduler.Assessed(
                request.run(),
                request.epoch(),
                plan,
                held.snapshotId(),
                Optional.of(held.superseded()),
                measures ? held.capacity() : Optional.empty());
    }

    private static Plan verify(HeldRun held, ToAssessment.Assess request, Consumer<ToScheduler> out) {
        if (!request.job().hasSource()) {
            return Plan.refusal(
                    List.of(Finding.error("JOB", List.of(), "The job has no source to compare the target with.")));
        }
        Findings findings = new Findings();
        findings.addAll(CommonMoment.take(held, request, out));
        return findings.addedTo(new SourceAssessment(held, request).plan());
    }

    private static Plan cleanUp(HeldRun held, ToAssessment.Assess request) {
        held.closeSnapshot();
        QuerySession target = held.target(request.job());
        return EpochStart.takeOver(target, request)
                .map(ledger -> CleanUpPlanner.plan(request.run(), ledger, TargetCatalogReader.read(target)))
                .map(plan -> withSearchPath(plan, target))
                .orElseGet(() -> Plan.withoutGraph(List.of(), List.of(), List.of(), Recovery.MEMORY));
    }

    /** Keeps loads off the tables meanwhile. */
    private static Plan replay(HeldRun held, ToAssessment.Assess request) {
        QuerySession target = held.target(request.job());
        QuarantineReader quarantine = new QuarantineReader(target, request.job());
        RunLocks locks = new RunLocks(target);
        locks.hold(request.run());
        List<Replay.Waiting> waiting = quarantine.waiting();
        locks.hold(waiting.stream().map(Replay.Waiting::table).collect(toSet()));
        Job job = request.job();
        Catalog catalog = TargetCatalogReader.read(target);
        Plan drafted = Planner.replay(new Replay.Given(
                request.run(),
                job,
                catalog,
                Ledger.of(target).state(request.run()),
                waiting,
                () -> held.sourceTablesWithTriggers(job, catalog)));
        Findings findings = new Findings();
        findings.addAll(StandbyChecks.of(job, target));
        Plan plan = findings.addedTo(withSearchPath(drafted, target));
        if (!job.isMirror() || plan.refused()) {
            return plan;
        }
        MirrorLedger mirror = new MirrorLedger(target, job);
        return mirror.entry()
                .filter(entry ->
                        entry.finished() && mirror.writtenSinceFinish(catalog).isEmpty())
                .map(entry -> MirrorMarks.renewedAfter(plan, job.name(), entry, catalog))
                .orElse(plan);
    }

    private static Plan withSearchPath(Plan plan, QuerySession target) {
        return SearchPath.withSchemasOfTables(plan, new PostgresInspector(target).settings());
    }

    private static Plan deriveOnly(HeldRun held, ToAssessment.Assess request) {
        Job job = request.job();
        QuerySession target = held.target(job);

        Findings findings = new Findings();
        EpochStart epoch = findings.take(EpochStart.begin(held, target, request, Declared.namesIn(job)));
        findings.addAll(StandbyChecks.of(job, target));
        LedgerState ledger = epoch.ledger();
        HooksAndDerived.Given given = new HooksAndDerived.Given(request.run(), job, ledger, held.webhookHosts());
        Plan plan = ServerSandbox.within(target, sandbox -> DerivedPlanner.plan(given, sandbox, findings.sorted()));
        // An earlier run that only derived leaves nothing to resume.
        List<LedgerState.Run> obsolete = ledger.unfinishedBesides(request.run()).stream()
                .filter(other ->
                        other.jobName().equals(job.name()) && other.claims().isEmpty())
                .filter(other -> !new RunLocks(target).isHeld(other.id()))
                .toList();
        Opening opening = new Opening(Map.of(), obsolete, List.of(), List.of(), List.of(), List.of());
        return epoch.open(new Planned(plan, opening));
    }
}
