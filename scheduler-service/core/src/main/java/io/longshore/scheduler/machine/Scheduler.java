package io.longshore.scheduler.machine;

import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.message.ToScheduler.Heartbeat;
import io.longshore.common.message.ToScheduler.Progress;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.LoaderId;
import io.longshore.common.names.RunId;
import io.longshore.scheduler.report.Occupancy;
import io.longshore.scheduler.report.RunRecord;
import io.longshore.scheduler.report.RunReport;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The state machine. The same events at the same times give the same commands: it reads no clock, starts no thread and
 * does no I/O. An event costs O(log n) for each task that it concerns, and a look at each running run. Not thread-safe.
 */
public final class Scheduler {

    /** How often history gets a running run's report. Each table adds 5 ms, since it adds to the cost. */
    private static final Duration SAVE_INTERVAL = Duration.ofSeconds(3);

    private final Map<RunId, Run> runs = new LinkedHashMap<>();
    private final Map<RunId, Instant> nextSave = new HashMap<>();
    private final LoaderPool loaders = new LoaderPool();
    private List<Command> commands = new ArrayList<>();
    private Instant now;
    private Instant lastWithSlots;

    private Scheduler(Instant now) {
        this.now = now;
        this.lastWithSlots = now;
    }

    /**
     * A scheduler that goes on where another left off, or a new one if there are no facts. What the facts led to has
     * been stored with them, so their commands are dropped. Every attempt gets a full lease to show that it lives.
     */
    public static Scheduler recover(List<Command.Remember> facts, Instant now) {
        Scheduler scheduler = new Scheduler(now);
        for (Command.Remember remembered : facts) {
            scheduler.apply(remembered);
            scheduler.commands.clear();
        }
        for (Run run : scheduler.runs.values()) {
            run.attempts().forEach(attempt -> scheduler.loaders.lease(attempt.loader, attempt.id, now));
        }
        return scheduler;
    }

    /** After {@link #recover}: gives a run what its last saved report knows, and its facts do not. */
    public void recall(RunReport saved) {
        run(saved.runId()).ifPresent(run -> run.mirror().recall(saved, now));
    }

    public List<Command> handle(Event event, Instant time) {
        advanceTo(time);
        if (event instanceof Event.Receive receive) {
            receive(receive.message());
        } else if (event instanceof Event.Tick) {
            tick();
        } else if (event instanceof Event.Submit submit && !runs.containsKey(submit.run())) {
            decide(
                    submit.run(),
                    new Fact.Submitted(
                            submit.job(), submit.purpose(), submit.epoch(), submit.origin(), submit.earlier()));
        } else if (event instanceof Event.Cancel cancel) {
            run(cancel.run())
                    .filter(run -> !run.cancelled())
                    .ifPresent(run -> decide(run.id(), new Fact.CancelRequested()));
        } else if (event instanceof Event.SetThrottle set && runs.containsKey(set.run())) {
            decide(set.run(), new Fact.ThrottleSet(set.throttle()));
        } else if (event instanceof Event.Learn learn && runs.containsKey(learn.run())) {
            decide(learn.run(), new Fact.Learned(learn.speeds(), learn.jobs()));
        }
        List.copyOf(runs.values()).forEach(this::pace);
        dispatch();
        runs.values().forEach(Run::shareThrottle);
        List<Command> decided = commands;
        commands = new ArrayList<>();
        return decided;
    }

    /** Empty once the run has ended: its last report is in a {@link Command.Save}. */
    public Optional<RunReport> report(RunId id) {
        return run(id).map(run -> run.toRecord(now).report());
    }

    public Occupancy occupancy() {
        int waiting = runs.values().stream()
                .mapToInt(run -> run.working().map(Epoch::waiting).orElse(0))
                .sum();
        return new Occupancy(runs.size(), loaders.size(), loaders.slots(), loaders.slotsInUse(), waiting);
    }

    private void advanceTo(Instant time) {
        // Facts are stored to the millisecond, and must replay exactly.
        Instant next = Instant.ofEpochMilli(time.toEpochMilli());
        if (next.isBefore(now) || next.isAfter(now.plus(Limits.ASLEEP))) {
            loaders.renewAll(next);
            lastWithSlots = next;
        }
        now = next;
    }

    private void receive(ToScheduler message) {
        if (message instanceof Heartbeat heartbeat) {
            hear(heartbeat);
        } else if (message instanceof ToScheduler.Done done) {
            loaders.release(done.loader(), done.attempt());
            pass(done.attempt().run(), message);
        } else if (message instanceof ToScheduler.Failed failed) {
            loaders.release(failed.loader(), failed.attempt());
            pass(failed.attempt().run(), message);
        } else if (message instanceof ToScheduler.Waiting waiting) {
            run(waiting.run()).ifPresent(run -> run.see(waiting));
        } else if (message instanceof ToScheduler.Answer answer) {
            pass(answer.run(), message);
        }
    }

    private void pass(RunId id, ToScheduler message) {
        run(id).filter(run -> run.awaits(message)).ifPresent(run -> decide(id, new Fact.Heard(message)));
    }

    /** Renews leases. An attempt that should have stopped is told again, since the first cancel may have been lost. */
    private void hear(Heartbeat heartbeat) {
        Set<AttemptId> strays = new HashSet<>();
        for (Progress progress : heartbeat.running()) {
            AttemptId id = progress.attempt();
            Optional<Run> run = run(id.run());
            Optional<Attempt> live = run.flatMap(its -> its.attempt(id));
            if (live.isPresent()) {
                renew(live.get(), progress);
                run.get().working().orElseThrow().hear(live.get(), loaders, now);
                run.get().mirror().see(progress.observed(), now);
            } else if (run.filter(its -> its.hasHeardFrom(id)).isEmpty()) {
                strays.add(id);
                commands.add(new Command.TellLoaders(new ToLoader.Cancel(heartbeat.loader(), id)));
            }
        }
        loaders.hear(heartbeat.loader(), heartbeat.slots(), strays, now);
        runs.values().forEach(run -> run.see(heartbeat));
    }

    private void renew(Attempt attempt, Progress progress) {
        attempt.moved = progress.moved();
        attempt.observed = progress.observed();
        if (attempt.cancelledAt.isPresent()) {
            commands.add(new Command.TellLoaders(new ToLoader.Cancel(attempt.loader, attempt.id)));
        }
        if (attempt.cancelledAt.orElse(now).plus(Limits.STOPPING).isAfter(now)) {
            loaders.renew(attempt.id, now);
        }
    }

    private void tick() {
        loaders.expire(now).forEach(attempt -> decide(attempt.run(), new Fact.Lapsed(attempt)));
        if (loaders.slots() > 0 || runs.isEmpty()) {
            lastWithSlots = now;
        } else if (lastWithSlots.plus(Limits.WITHOUT_LOADERS).isBefore(now)) {
            lastWithSlots = now;
            List.copyOf(runs.values()).stream()
                    .filter(run -> run.working().isPresent() && run.attempts().isEmpty())
                    .forEach(run -> decide(run.id(), new Fact.Starved()));
        }
        for (Run run : List.copyOf(runs.values())) {
            if (!run.nextDeadline().isAfter(now)) {
                decide(run.id(), new Fact.DeadlinePassed());
            } else if (!nextSave.getOrDefault(run.id(), now).isAfter(now)) {
                save(run);
            }
        }
    }

    private void pace(Run run) {
        run.working().ifPresent(epoch -> epoch.pace().useLoaders(loaders.size(), now));
        run.unreportedJobs().ifPresent(jobs -> decide(run.id(), new Fact.Paced(jobs)));
    }

    /** Gives each free slot to the run that has the fewest, and of those to the one that has waited longest. */
    private void dispatch() {
        if (loaders.idlest().isEmpty()) {
            return;
        }
        List<Run> candidates = new ArrayList<>(runs.values());
        while (!candidates.isEmpty() && loaders.idlest().isPresent()) {
            Run run = Collections.min(
                    candidates, Comparator.comparingInt(its -> its.attempts().size()));
            LoaderId loader = loaders.idlest().orElseThrow();
            Optional<Fact.Assigned> next = run.working().flatMap(epoch -> epoch.propose(loader, loaders.slots()));
            candidates.remove(run);
            next.ifPresent(assigned -> {
                loaders.lease(loader, assigned.attempt(), now);
                decide(run.id(), assigned);
                candidates.add(run);
                runs.remove(run.id());
                runs.put(run.id(), run);
            });
        }
    }

    private void decide(RunId id, Fact fact) {
        Command.Remember remembered = new Command.Remember(id, now, fact);
        commands.add(remembered);
        Run run = apply(remembered);
        if (run.ended()) {
            save(run);
            runs.remove(id);
            nextSave.remove(id);
        } else if (isRequest(fact)) {
            save(run);
        } else if (fact instanceof Fact.Heard heard && heard.message() instanceof ToScheduler.Assessed) {
            // At the next tick, so that the first tasks do not wait for it.
            nextSave.remove(id);
        }
    }

    /** Whoever has made one reads the run next, from any scheduler, and must see that it was taken. */
    private static boolean isRequest(Fact fact) {
        return fact instanceof Fact.Submitted
                || fact instanceof Fact.CancelRequested
                || fact instanceof Fact.ThrottleSet
                || (fact instanceof Fact.Heard heard && heard.message() instanceof ToScheduler.Finishing);
    }

    private Run apply(Command.Remember remembered) {
        RunId id = remembered.run();
        if (remembered.fact() instanceof Fact.Submitted submitted) {
            runs.put(id, new Run(id, submitted, remembered.at(), command -> commands.add(command)));
        }
        Run run = run(id).orElseThrow();
        run.apply(remembered.fact(), remembered.at());
        return run;
    }

    private void save(Run run) {
        RunRecord record = run.toRecord(now);
        commands.add(new Command.Save(record));
        nextSave.put(
                run.id(),
                now.plus(SAVE_INTERVAL).plusMillis(5L * record.report().tables().size()));
    }

    private Optional<Run> run(RunId id) {
        return Optional.ofNullable(runs.get(id));
    }
}
