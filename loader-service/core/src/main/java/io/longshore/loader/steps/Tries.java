package io.longshore.loader.steps;

import static java.util.stream.Collectors.joining;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Step;
import io.longshore.common.postgres.session.Endpoint;
import io.longshore.loader.writers.Target;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** Runs neighbouring {@link Step.Try} steps: all under one savepoint, and one by one only if that fails. */
final class Tries {
    /** A full disk, a failed read or a corrupt page says nothing about the object, so a resume must try it again. */
    private static final Pattern SERVER_TROUBLE = Pattern.compile("(53|58|XX)...");

    /** A duplicate column, object, alias, function, database, schema or relation. */
    private static final Set<String> DUPLICATE = Set.of("42701", "42710", "42712", "42723", "42P04", "42P06", "42P07");

    /** No such relation, routine, other object or schema. */
    private static final Set<String> ABSENT = Set.of("42P01", "42883", "42704", "3F000");

    private static final String SAVE = "SAVEPOINT longshore_try";
    private static final String RELEASE = "RELEASE longshore_try";
    private static final String UNDO = "ROLLBACK TO longshore_try";

    private final Script script;
    private final TaskId task;
    private final List<Step.Try> waiting = new ArrayList<>();
    private final Progress progress;

    Tries(Script script, TaskId task, Progress progress) {
        this.script = script;
        this.task = task;
        this.progress = progress;
    }

    static boolean isServerTrouble(Failure failure) {
        return SERVER_TROUBLE.matcher(failure.code()).matches();
    }

    void add(Step.Try step) {
        waiting.add(step);
    }

    /** Runs the steps that have been added. */
    void settle() {
        if (waiting.isEmpty()) {
            return;
        }
        // The savepoint goes ahead: a script with a syntax error anywhere runs none of its statements.
        script.add(task, SAVE);
        Target target = script.flush();
        if (waiting.size() == 1 || attempt(target, task, waiting).isPresent()) {
            for (Step.Try step : waiting) {
                attempt(target, step.subject(), List.of(step)).ifPresent(failure -> tolerate(step, failure));
            }
        }
        script.add(task, RELEASE);
        waiting.clear();
    }

    /** Starts and ends at a savepoint. */
    private Optional<Failure> attempt(Target target, Object subject, List<Step.Try> steps) {
        try {
            String sql = steps.stream().map(Step.Try::sql).collect(joining("\n;\n"));
            script.add(subject, sql + "\n;" + RELEASE + ";" + SAVE);
            script.flush();
            return Optional.empty();
        } catch (LongshoreException e) {
            if (e.failure().kind() != Failure.Kind.PERMANENT || Endpoint.isLoss(e.failure())) {
                throw e;
            }
            target.run(UNDO);
            return Optional.of(e.failure());
        }
    }

    private void tolerate(Step.Try step, Failure failure) {
        if (step.tolerate() == Step.Try.Tolerate.ABSENCE && ABSENT.contains(failure.code())) {
            progress.warn(Finding.warning("RIGHTS_LEFT_OUT", List.of(), "Could not set " + failure.message()));
        } else if (DUPLICATE.contains(failure.code())) {
            progress.warn(Finding.warning(
                    "ALREADY_EXISTS", List.of(), step.subject() + " is in the target already, and was left as it is."));
        } else if (step.tolerate() == Step.Try.Tolerate.ANY && !isServerTrouble(failure)) {
            progress.warn(Finding.warning("NOT_CREATED", List.of(), "Could not create " + failure.message()));
        } else {
            throw new LongshoreException(failure);
        }
    }
}
