package io.longshore.scheduler.machine;

import static java.util.stream.Collectors.toSet;

import io.longshore.common.errors.Failure;
import io.longshore.common.job.Execution;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToAssessment.Assess;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.message.ToAssessment.Release;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToLoader.Assign;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.LoaderId;
import io.longshore.common.names.RunId;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.Task;
import io.longshore.scheduler.Plans;
import io.longshore.scheduler.report.Occupancy;
import io.longshore.scheduler.report.RunReport;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Plays assessment and one loader by hand, against the state machine. */
final class Driver {

    static final RunId RUN = new RunId("run");
    static final LoaderId LOADER = new LoaderId("loader");

    /** What the loader has been given and has not answered, oldest first. */
    final List<Assign> running = new ArrayList<>();

    int slots = 8;

    private final List<Command> commands = new ArrayList<>();
    private Instant now = Instant.parse("2030-01-01T00:00:00Z");
    private Scheduler scheduler = Scheduler.recover(List.of(), now);

    static Driver submitted(Execution execution, Purpose purpose) {
        Driver driver = new Driver();
        driver.beat();
        driver.handle(new Event.Submit(RUN, Plans.job(execution), purpose, 1));
        return driver;
    }

    static Driver running(Execution execution, Plan plan) {
        Driver driver = submitted(execution, Purpose.LOAD);
        driver.answer(plan);
        return driver;
    }

    void handle(Event event) {
        for (Command command : scheduler.handle(event, now)) {
            commands.add(command);
            if (command instanceof Command.TellLoaders tell && tell.message() instanceof Assign assign) {
                running.add(assign);
            }
        }
    }

    void receive(ToScheduler message) {
        handle(new Event.Receive(message));
    }

    void beat() {
        receive(new ToScheduler.Heartbeat(
                LOADER,
                slots,
                running.stream()
                        .map(assign -> new ToScheduler.Progress(assign.attempt(), List.of(), List.of()))
                        .toList(),
                Optional.empty()));
    }

    /** Lets time pass, with a heartbeat each second. */
    void pass(long seconds) {
        for (long i = 0; i < seconds; i++) {
            now = now.plusSeconds(1);
            beat();
            handle(new Event.Tick());
        }
    }

    /** Lets time pass in which the scheduler hears nothing at all. */
    void sleep(long seconds) {
        now = now.plusSeconds(seconds);
        handle(new Event.Tick());
    }

    void restartScheduler(long secondsLater) {
        now = now.plusSeconds(secondsLater);
        scheduler = Scheduler.recover(all(commands.stream(), Command.Remember.class), now);
        List<Command.Save> saves = commands(Command.Save.class);
        scheduler.recall(saves.get(saves.size() - 1).run().report());
    }

    void answer(Plan plan) {
        Assess assess = (Assess) lastRequest();
        receive(new ToScheduler.Assessed(
                assess.run(), assess.epoch(), plan, Optional.of("snapshot"), Optional.empty(), Optional.empty()));
    }

    void answer(Failure.Kind kind) {
        Assess assess = (Assess) lastRequest();
        receive(new ToScheduler.NotAssessed(RUN, assess.epoch(), new Failure(kind, "08001", "nobody answers")));
    }

    /** Answers the release, and returns the last report. */
    RunReport release(Finding... findings) {
        receive(new ToScheduler.Released(RUN, ((Release) lastRequest()).epoch(), List.of(findings)));
        return report();
    }

    /** Takes the attempt that has this task away from the loader. */
    Assign take(String task) {
        Assign assign = running.stream()
                .filter(candidate -> names(candidate).contains(task))
                .findFirst()
                .orElseThrow(() -> new AssertionError(task + " is not among " + runningTasks()));
        running.remove(assign);
        return assign;
    }

    void done(String task) {
        done(take(task));
    }

    /** Each task moves 10 rows. */
    void done(Assign assign) {
        running.remove(assign);
        List<ToScheduler.TaskResult> results = new ArrayList<>();
        for (Task task : assign.tasks()) {
            List<ToScheduler.Moved> moved = task.tables().stream()
                    .map(t -> new ToScheduler.Moved(t, 10, 100))
                    .toList();
            results.add(new ToScheduler.TaskResult(task.id(), moved, List.of()));
        }
        receive(new ToScheduler.Done(LOADER, assign.attempt(), results));
    }

    void fail(String task, Failure.Kind kind) {
        fail(take(task), new Failure(kind, "XX000", "it went wrong"));
    }

    void fail(Assign assign, Failure failure) {
        running.remove(assign);
        receive(new ToScheduler.Failed(LOADER, assign.attempt(), failure));
    }

    void finishAll() {
        while (!running.isEmpty()) {
            done(running.get(0));
        }
    }

    static List<String> names(Assign assign) {
        return assign.tasks().stream().map(task -> task.id().value()).toList();
    }

    List<String> runningTasks() {
        return running.stream().flatMap(assign -> names(assign).stream()).toList();
    }

    List<String> cancelledTasks() {
        Set<AttemptId> cancelled = sent(ToLoader.Cancel.class).stream()
                .map(ToLoader.Cancel::attempt)
                .collect(toSet());
        return sent(Assign.class).stream()
                .filter(assign -> cancelled.contains(assign.attempt()))
                .flatMap(assign -> names(assign).stream())
                .toList();
    }

    <T extends ToLoader> List<T> sent(Class<T> type) {
        return all(commands(Command.TellLoaders.class).stream().map(Command.TellLoaders::message), type);
    }

    List<ToAssessment> requests() {
        return commands(Command.TellAssessment.class).stream()
                .map(Command.TellAssessment::message)
                .toList();
    }

    ToAssessment lastRequest() {
        return requests().get(requests().size() - 1);
    }

    /** The requests in short, without repeats: {@code LOAD 1}, {@code release FAILED}. */
    List<String> conversation() {
        return requests().stream()
                .map(request -> request instanceof Assess assess
                        ? assess.purpose() + " " + assess.epoch()
                        : "release " + ((Release) request).status())
                .distinct()
                .toList();
    }

    List<String> audit() {
        return commands(Command.Audit.class).stream()
                .map(line -> line.event().type().toString())
                .toList();
    }

    Occupancy occupancy() {
        return scheduler.occupancy();
    }

    RunReport report() {
        List<Command.Save> saves = commands(Command.Save.class);
        return scheduler
                .report(RUN)
                .orElseGet(() -> saves.get(saves.size() - 1).run().report());
    }

    RunReport.Table table(String name) {
        return report().tables().stream()
                .filter(table -> table.name().name().equals(name))
                .findFirst()
                .orElseThrow();
    }

    <T extends Command> List<T> commands(Class<T> type) {
        return all(commands.stream(), type);
    }

    private static <T> List<T> all(Stream<?> values, Class<T> type) {
        return values.filter(type::isInstance).map(type::cast).toList();
    }
}
