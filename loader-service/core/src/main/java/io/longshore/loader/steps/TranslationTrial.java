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
    private static final int LONGEST_FETCHED = 2000;
    private static final Set<String> HASHED_AS_TEXT = Set.of("text", "character varying", "bytea");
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
                .query(new SourceQuery(trial.source(), trial.subsets(), trial.limit(), Optional.of(now)), theirs::add);
        if (unread.isPresent()) {
            // The source's words may quote a value that the job keeps from the target.
            return Optional.of("the source did not give its rows"
                    + (!trial.subsets().isEmpty()
                            ? ", perhaps because the subset has too many keys for one query"
                            : trial.caveat().isPresent() ? "" : ": " + unread.get()));
        }
        return ours.difference(theirs)
                .map(difference -> "its translation gives " + difference
                        + trial.caveat()
                                .map(
                                        ". The job %s, so a right translation can differ too, and no trial can tell"
                                                ::formatted)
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
        String texts = IntStream.range(0, names.size())
                .mapToObj(place -> text(
                        names.get(place), types.get(place), trial.unordered().get(place)))
                .collect(joining(", "));
        target.run("DECLARE longshore_trial NO SCROLL CURSOR FOR SELECT %s FROM (%s) tried (%s)"
                .formatted(texts, trial.target(), columns));
        RowMultiset rows = new RowMultiset(types, trial.unordered());
        while (System.nanoTime() - deadline < 0) {
            List<List<String>> batch = target.run("FETCH %d FROM longshore_trial".formatted(FETCH_ROWS));
            for (List<String> row : batch) {
                List<@Nullable Object> values = new ArrayList<>();
                row.forEach(text -> values.add(value(text)));
                rows.add(values);
            }
            if (batch.size() < FETCH_ROWS) {
                return Optional.of(rows);
            }
        }
        return Optional.empty();
    }

    /** A letter tells an empty text from NULL, and from the hash of one too long to fetch by the thousand. */
    private static String text(String column, String type, boolean unordered) {
        if (type.equals("text[]")) {
            return "'v' || array_to_string(%s, ',')".formatted(column);
        }
        return unordered || !HASHED_AS_TEXT.contains(type)
                ? "'v' || %s::text".formatted(column)
                : "CASE WHEN octet_length(%1$s) > %2$d THEN 'h' || left(md5(convert_to(%1$s::text, 'UTF8')), 16) ELSE 'v' || %1$s::text END"
                        .formatted(column, LONGEST_FETCHED);
    }

    private static @Nullable Object value(String text) {
        if (text.startsWith("h")) {
            return new RowMultiset.Hash(Long.parseUnsignedLong(text.substring(1), 16));
        }
        return text.isEmpty() ? null : text.substring(1);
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
