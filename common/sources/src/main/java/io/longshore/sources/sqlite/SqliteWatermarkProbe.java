package io.longshore.sources.sqlite;

import static io.longshore.sources.jdbc.Quoting.STANDARD;

import io.longshore.common.names.TableName;
import io.longshore.common.read.Since;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.spi.WatermarkProbe;
import io.longshore.sources.sqlite.file.Moment;
import io.longshore.sources.sqlite.file.SqliteErrors;
import io.longshore.sources.sqlite.query.SqliteDialect;
import io.longshore.sources.sqlite.query.SqliteHandle;
import io.longshore.sources.sqlite.schema.DeclaredSchema;
import io.longshore.sources.sqlite.schema.DeclaredTable;
import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * SQLite has one writer at a time. So whatever the snapshot lacks was written after all that it has, and no open
 * transaction need be waited for.
 */
record SqliteWatermarkProbe(Moment moment, DeclaredSchema schema, List<ModelTable> tables, LocalDateTime time)
        implements WatermarkProbe {
    /** A value that is given by hand moves the counter too, so none is ever above it. */
    private static final BigDecimal ANY_COUNT = BigDecimal.valueOf(Long.MAX_VALUE);

    @Override
    public Optional<Set<String>> openTransactions() {
        return Optional.of(Set.of());
    }

    @Override
    public Stamping stamping(TableName table, String column) {
        DeclaredTable declared = schema.table(table.name()).orElseThrow();
        return new Stamping(
                handle(table).units().toString(),
                !declared.reusesValuesOf(column),
                declared.counter().filter(column::equals).map(unused -> ANY_COUNT),
                Optional.empty());
    }

    /** A time is told to the nearest millisecond, which each read allows for. */
    @Override
    public Optional<Since> highest(TableName table, Optional<String> where, Since from, Since to) {
        String query = "SELECT %s FROM (SELECT %s AS rank FROM %s WHERE (%s\n)) WHERE rank BETWEEN %s AND %s"
                .formatted(
                        from.kind() == Since.Kind.TIME ? "strftime('%Y-%m-%dT%H:%M:%f', max(rank))" : "max(rank)",
                        SqliteDialect.rank(from, handle(table)),
                        STANDARD.quote(table),
                        where.orElse("1"),
                        SqliteDialect.rank(from),
                        SqliteDialect.rank(to));
        // A bad filter is for the plan to report, along with all else.
        return moment.with(session -> SqliteErrors.unlessRefused(
                        () -> session.one(query, row -> Optional.ofNullable(row.getString(1)))))
                .flatMap(value -> value.map(from::at));
    }

    private SqliteHandle handle(TableName name) {
        return SqliteHandle.of(tables.stream()
                .filter(table -> table.name().equals(name))
                .findFirst()
                .orElseThrow()
                .handle());
    }
}
