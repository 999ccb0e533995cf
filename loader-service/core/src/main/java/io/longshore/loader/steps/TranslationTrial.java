package io.longshore.loader.steps;

import static java.util.stream.Collectors.joining;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.Sql;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Leftovers;
import io.longshore.common.plan.RowTrial;
import io.longshore.common.plan.Step;
import io.longshore.common.postgres.session.Endpoint;
import io.longshore.common.text.Words;
import io.longshore.loader.writers.Target;
import io.longshore.sources.spi.SourceQuery;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Does a {@link Step.TryTranslation}. Only sums of hashes are kept of the rows, and none leaves the loader. */
record TranslationTrial(Step.TryTranslation step, SourceAccess source, Target target) {
    private static final int FETCH_ROWS = 2000;
    private static final String CANCELLED = "57014";
    private static final Set<String> EXHAUSTED = Set.of("53100", "53200", "53400");
    private static final String CHECK_VIOLATION = "23514";
    private static final String TOO_SLOW = "its rows could not be compared with the source's within %s";

    /** Gives the warning, if the translation has been taken back. */
    Optional<Finding> run() {
        target.run("SAVEPOINT longshore_trial");
        Optional<String> objection = objection();
        target.run((objection.isPresent() ? "ROLLBACK TO longshore_trial; " : "") + "RELEASE longshore_trial");
        return objection.map(reason -> Leftovers.finding(
                "TRIAL_FAILED",
                step.tables(),
                "%s is left out, since %s. `longshore status --leftovers` prints it with its translation, to be finished by hand."
                        .formatted(step.subject(), reason.replaceFirst("\\.$", "")),
                step.text()));
    }

    private Optional<String> objection() {
        try {
            target.run("SET LOCAL lock_timeout = '5s';\n" + step.sql() + "\n;SET LOCAL lock_timeout = 0");
        } catch (LongshoreException e) {
            return Optional.of(refusal(e));
        }
        return step.trial().flatMap(this::compare);
    }

    private Optional<String> compare(RowTrial trial) {
        long began = System.nanoTime();
        RowMultiset ours;
        Instant now;
        try {
            // Settings end with the savepoint. A time limit leaves the task's other steps alone, and compiling would
            // only delay it.
            target.run(
                    "SAVEPOINT longshore_rows; SET LOCAL statement_timeout = %d; SET LOCAL cursor_tuple_fraction = 1; SET LOCAL jit = off"
                            .formatted(trial.limit().toMillis()));
            now = Instant.EPOCH.plus(
                    Long.parseLong(target.run("SELECT (extract(epoch FROM now()) * 1000000)::bigint")
                            .get(0)
                            .get(0)),
                    ChronoUnit.MICROS);
            Optional<RowMultiset> read = targetRows(trial);
            if (read.isEmpty()) {
                return Optional.of(TOO_SLOW.formatted(Words.time(trial.limit())));
            }
            ours = read.get();
            target.run("ROLLBACK TO longshore_rows");
        } catch (LongshoreException e) {
            // A run that is stopped cancels the statement too. A query that exhausts the server is no reason to fail
            // the load.
            boolean tooMuch = e.failure().code().equals(CANCELLED)
                    ? System.nanoTime() - began >= trial.limit().toNanos()
                    : EXHAUSTED.contains(e.failure().code());
            return Optional.of(tooMuch ? TOO_SLOW.formatted(Words.time(trial.limit())) : refusal(e));
        }
        RowMultiset theirs = ours.another();
        Optional<String> unread = source.inSnapshot()
                .query(new SourceQuery(trial.source(), trial.limit(), Optional.of(now)), theirs::add);
        if (unread.isPresent()) {
            // The source's words may quote a value that the job keeps from the target.
            return Optional.of(
                    "the source did not give its rows" + (trial.caveat().isPresent() ? "" : ": " + unread.get()));
        }
        return ours.difference(theirs)
                .map(difference -> "its translation gives " + difference
                        + trial.caveat()
                                .map(" (the job %s, which may be why)"::formatted)
                                .orElse(""));
    }

    /** Empty if the time runs out. */
    private Optional<RowMultiset> targetRows(RowTrial trial) {
        long deadline = System.nanoTime() + trial.limit().toNanos();
        List<String> names = IntStream.range(0, trial.unordered().size())
                .mapToObj(place -> "c" + place)
                .toList();
        String columns = Sql.identifiers(names);
        List<String> types = target.run("SELECT %s FROM (SELECT) one LEFT JOIN (%s LIMIT 0) tried (%s) ON true"
                        .formatted(Sql.each(names, "pg_typeof(%s)", ", "), trial.target(), columns))
                .get(0);
        // The letter tells an empty text from NULL.
        String texts = IntStream.range(0, names.size())
                .mapToObj(place -> (types.get(place).equals("text[]")
                                ? "'v' || array_to_string(%s, ',')"
                                : "'v' || %s::text")
                        .formatted(names.get(place)))
                .collect(joining(", "));
        target.run("DECLARE longshore_trial NO SCROLL CURSOR FOR SELECT %s FROM (%s) tried (%s)"
                .formatted(texts, trial.target(), columns));
        RowMultiset rows = new RowMultiset(types, trial.unordered());
        while (System.nanoTime() - deadline < 0) {
            List<List<String>> batch = target.run("FETCH %d FROM longshore_trial".formatted(FETCH_ROWS));
            for (List<String> row : batch) {
                List<@Nullable Object> values = new ArrayList<>();
                row.forEach(text -> values.add(text.isEmpty() ? null : text.substring(1)));
                rows.add(values);
            }
            if (batch.size() < FETCH_ROWS) {
                return Optional.of(rows);
            }
        }
        return Optional.empty();
    }

    /** Throws what says nothing about the translation. */
    private static String refusal(LongshoreException error) {
        Failure failure = error.failure();
        if (failure.kind() != Failure.Kind.PERMANENT || Endpoint.isLoss(failure) || Tries.isServerTrouble(failure)) {
            throw error;
        }
        return failure.code().equals(CHECK_VIOLATION)
                ? "some loaded rows do not pass its translation"
                : "PostgreSQL refuses its translation: " + failure.message();
    }
}
