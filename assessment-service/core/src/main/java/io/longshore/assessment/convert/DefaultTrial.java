package io.longshore.assessment.convert;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.assessment.translate.Kind;
import io.longshore.assessment.translate.Translator;
import io.longshore.assessment.translate.Untranslatable;
import io.longshore.common.names.Sql;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.spi.SourceQuery;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Tries a default by evaluating it on both sides. The target is given the source's time, so that they can agree. */
record DefaultTrial(SourceSql.Default source, TargetTables.Loaded column, TargetTables tables) {
    /** Throws {@link Untranslatable}. */
    String clause() {
        return "DEFAULT " + sql(source.expression(), Translator.NOW);
    }

    Optional<String> objection() {
        String clock = tables.model.sql().language() == SourceSql.Language.MYSQL
                ? "utc_timestamp(6)"
                : "strftime('%Y-%m-%d %H:%M:%f', 'now')";
        List<@Nullable Object> row = new ArrayList<>();
        SourceQuery query = new SourceQuery(
                "SELECT %s\n, %s".formatted(source.expression(), clock), List.of(), Views.PATIENCE, Optional.empty());
        Optional<String> refusal = tables.given.probe().sourceRows().query(query, row::addAll);
        if (refusal.isPresent()) {
            return Optional.of("the source cannot evaluate it: " + refusal.get());
        }
        String then = "CAST(%s AS timestamptz)".formatted(Sql.literal(row.get(1) + "+00"));
        // Of a random value only the form can agree.
        String same = !translation(source.expression(), then).random()
                ? "ours::text IS NOT DISTINCT FROM theirs::text"
                : column.value().kind().isNumber()
                        ? "num_nulls(ours, theirs) = 0"
                        : "length(ours::text) = length(theirs::text)";
        return GeneratedTrial.objection(
                """
                CREATE TEMP TABLE longshore_trial (created %1$s %2$s, ours %1$s, theirs %1$s, CHECK (%3$s));
                INSERT INTO longshore_trial (ours, theirs) VALUES (%4$s, %5$s)""".formatted(column.declared(), clause(), same, sql(source.expression(), then), constant(row.get(0))),
                tables);
    }

    private String sql(String expression, String clock) {
        if (column.value().kind() == Kind.ENUM) {
            throw new Untranslatable("PostgreSQL does not take text for an enum");
        }
        String sql = translation(expression, clock).sql();
        return column.value().kind() == Kind.OTHER ? "(%s::%s)".formatted(sql, column.declared()) : '(' + sql + ')';
    }

    private Translator.Translation translation(String expression, String clock) {
        return tables.translator.initial(expression, column.value().kind(), clock);
    }

    /** The source's value, as the column would take it. A number may stand for a moment, or for a boolean. */
    private String constant(@Nullable Object value) {
        if (value == null) {
            return "NULL";
        }
        Kind kind = column.value().kind();
        byte[] bytes = value instanceof byte[] given ? given : value.toString().getBytes(UTF_8);
        String text = kind == Kind.BYTES ? "\\x" + HexFormat.of().formatHex(bytes) : new String(bytes, UTF_8);
        return text.matches("-?\\d+(\\.\\d+)?") && kind != Kind.TEXT && kind != Kind.JSON
                ? sql(text, Translator.NOW)
                : Sql.literal(text.replace("\0", ""));
    }
}
