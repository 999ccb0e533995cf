package io.longshore.loader.mirror.apply;

import io.longshore.common.changes.FollowedTable;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.Sql;
import io.longshore.common.quarantine.RowFilter;
import io.longshore.loader.mirror.keys.KeyedTable;
import io.longshore.loader.mirror.keys.TargetKeys;
import io.longshore.loader.quarantine.Cause;
import io.longshore.loader.writers.StatementPipe;
import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.RowImage;
import io.longshore.sources.values.Misfit;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Gives values the text of their target columns, where the two sides' types differ. The target evaluates the
 * expressions and the guards that the source has evaluated for the first load, so both treat a value alike.
 */
final class Conversions {

    private final StatementPipe pipe;
    private final TargetKeys keys;
    private final boolean needed;

    Conversions(StatementPipe pipe, TargetKeys keys) {
        this.pipe = pipe;
        this.keys = keys;
        this.needed = keys.tables().stream()
                .flatMap(table -> table.followed().columns().stream())
                .anyMatch(column -> column.conversion().isPresent());
    }

    List<Change> convert(List<Change> changes) {
        if (!needed) {
            return changes;
        }
        List<Change> converted = changes;
        for (int table : changes.stream().mapToInt(Change::table).distinct().toArray()) {
            for (int place : keys.table(table).everyPlace()) {
                if (keys.table(table).column(place).conversion().isPresent()) {
                    converted = convert(converted, table, place);
                }
            }
        }
        return converted;
    }

    /**
     * Asks the target about values that it has not taken yet. Where one raises an error that is its own fault, the others
     * are asked about in halves.
     *
     * @param raised gets each such value, and why
     */
    static void askAbout(
            StatementPipe pipe,
            RowFilter filter,
            List<String> values,
            Consumer<List<String>> ask,
            BiConsumer<String, Cause> raised) {
        if (values.isEmpty()) {
            return;
        }
        pipe.drain(); // An earlier statement's failure is none of theirs.
        pipe.send("SAVEPOINT asking", answer -> {});
        try {
            ask.accept(values);
            pipe.send("RELEASE asking", answer -> {});
        } catch (LongshoreException e) {
            Cause cause = Cause.of(e.failure(), filter.policy()).orElseThrow(() -> e);
            pipe.run("ROLLBACK TO asking; RELEASE asking");
            if (values.size() == 1) {
                raised.accept(values.get(0), cause);
            } else {
                askAbout(pipe, filter, values.subList(0, values.size() / 2), ask, raised);
                askAbout(pipe, filter, values.subList(values.size() / 2, values.size()), ask, raised);
            }
        }
    }

    private List<Change> convert(List<Change> changes, int table, int place) {
        Map<String, @Nullable String> texts = converted(
                keys.table(table),
                place,
                changes.stream()
                        .filter(change -> change.table() == table)
                        .flatMap(change -> Stream.of(change.before(), change.after()))
                        .filter(values -> has(values, place))
                        .map(values -> Objects.requireNonNull(values.get(place)))
                        .distinct()
                        .toList());
        UnaryOperator<RowImage> replace =
                values -> has(values, place) ? values.with(place, texts.get(values.get(place))) : values;
        return changes.stream()
                .map(change -> change.table() == table
                        ? new Change(
                                table, change.kind(), replace.apply(change.before()), replace.apply(change.after()))
                        : change)
                .toList();
    }

    /** A value that may be quarantined stays a text if it does not fit, so that its row is refused like any other. */
    private Map<String, @Nullable String> converted(KeyedTable table, int place, List<String> values) {
        FollowedTable followed = table.followed();
        FollowedTable.Conversion typed = table.column(place).conversion().orElseThrow();
        FollowedTable.Conversion asText =
                new FollowedTable.Conversion(typed.from(), typed.expression(), "text", "true");
        Map<String, @Nullable String> texts = new HashMap<>();
        if (!followed.hasQuarantine() || !table.hasKey() || followed.key().contains(place)) {
            ask(table, place, typed, values, texts);
        } else {
            RowFilter filter = followed.filter().orElseThrow();
            boolean guarded = filter.guards().stream().anyMatch(guard -> guard.column() == place);
            askAbout(
                    pipe,
                    filter,
                    values,
                    some -> ask(table, place, guarded ? asText : typed, some, texts),
                    (value, cause) -> ask(table, place, asText, List.of(value), texts));
        }
        return texts;
    }

    private void ask(
            KeyedTable table,
            int place,
            FollowedTable.Conversion conversion,
            List<String> values,
            Map<String, @Nullable String> texts) {
        FollowedTable.Column column = table.column(place);
        String sql = """
                SELECT given.original, way.result, way.intact::text
                FROM unnest($1::text[]) AS given (original),
                     LATERAL (SELECT %s AS result, %s AS intact FROM (SELECT given.original::%s AS %s) source) way""".formatted(
                TargetTables.text("(%s)::%s".formatted(TargetTables.text(conversion.expression()), conversion.to())),
                conversion.intact(),
                conversion.from(),
                Sql.identifier(column.source()));
        pipe.send(
                sql,
                List.<@Nullable String[]>of(values.toArray(String[]::new)),
                StatementPipe.Planning.ONCE,
                answer -> answer.rows().forEach(row -> {
                    String original = Objects.requireNonNull(row[0]);
                    if ("false".equals(row[2])) {
                        throw LongshoreException.permanent(
                                "VALUE_WOULD_CHANGE",
                                table.name() + ": " + Misfit.wouldChange(original, column.target(), column.declared())
                                        + '.');
                    }
                    texts.put(original, row[1]);
                }));
        pipe.drain();
    }

    private static boolean has(RowImage values, int place) {
        return place < values.width() && values.get(place) != null && values.knows(place);
    }
}
