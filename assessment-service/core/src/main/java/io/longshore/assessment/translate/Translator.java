package io.longshore.assessment.translate;

import io.longshore.sources.catalog.SourceSql;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import net.sf.jsqlparser.statement.select.Select;

/** Translates the SQL of one source. Each method throws {@link Untranslatable}. The parser is loaded by the first call. */
public record Translator(SourceSql.Language language) {
    public static final String NOW = "CURRENT_TIMESTAMP";
    private static final int CHECK_OPTION_WORDS = 4;

    /**
     * An expression on one row.
     *
     * @param columns those that it reads, by their names in the source
     * @param random whether each evaluation gives another value
     */
    public record Translation(String sql, Set<String> columns, boolean random) {}

    /**
     * A key of an index.
     *
     * @param indexed what is equal wherever the source finds the values equal
     */
    public record Key(String value, String indexed) {}

    /** A view's query, with its WITH CHECK OPTION if it has one. Each value has the SQL of its column's name. */
    public record View(String query, List<Relation.Field> fields) {}

    public String check(String sql, Relation table) {
        Context context = stored();
        context.requiresJson = guarded(() -> Conditions.requiresJson(context.syntax.expression(sql)));
        return condition(sql, table, context);
    }

    /** For the rows of a partial index. */
    public String condition(String sql, Relation table) {
        return condition(sql, table, stored());
    }

    private static String condition(String sql, Relation table, Context given) {
        return onRow(
                sql,
                table,
                given,
                (context, value) -> context.casts.truth(value.rounded()).sql());
    }

    /** For a generated column. */
    public Translation stored(String sql, Relation table, Kind kind) {
        return onRow(sql, table, stored(), (context, value) -> assigned(context, value, kind));
    }

    /** For a default, which can read no column. The clock is an expression for the present. */
    public Translation initial(String sql, Kind kind, String clock) {
        Context context = new Context(language, Translator::noRelation, false, clock);
        return onRow(sql, new Relation("", List.of()), context, (unused, value) -> assigned(context, value, kind));
    }

    public Key key(String sql, Relation table) {
        return onRow(
                sql,
                table,
                stored(),
                (context, value) -> new Key(value.rounded().sql(), context.comparisons.key(value.rounded(), false)));
    }

    /** The names are those of its columns in the source. */
    public View view(String sql, List<String> names, Relation.Lookup relations) {
        return guarded(() -> {
            Context context = new Context(language, relations, false, NOW);
            List<String> words = context.syntax.words(sql);
            int option = words.size() - CHECK_OPTION_WORDS;
            boolean checked = Syntax.is(words, option, "with") && Syntax.is(words, words.size() - 1, "option");
            Select select = context.syntax.select(checked ? words.subList(0, option) : words, "");
            Queries.Query query = new Queries(context).query(select, Optional.empty());
            String check = !checked
                    ? ""
                    : Syntax.is(words, option + 1, "local")
                            ? "\nWITH LOCAL CHECK OPTION"
                            : "\nWITH CASCADED CHECK OPTION";
            return new View(query.sql() + check, query.asRelation("", names).fields());
        });
    }

    private Context stored() {
        return new Context(language, Translator::noRelation, true, NOW);
    }

    private static <T> T onRow(String sql, Relation table, Context context, BiFunction<Context, Value, T> use) {
        return guarded(() -> {
            Scope scope = new Scope(Optional.empty());
            scope.items.add(new Scope.Item(table.sql(), table, Set.of()));
            return use.apply(context, new Expressions(context, scope).exact(context.syntax.expression(sql)));
        });
    }

    /** The column's own type then rounds it, or reads it if that is such as uuid. */
    private static Translation assigned(Context context, Value value, Kind kind) {
        Value converted = context.casts.to(kind == Kind.OTHER || kind == Kind.ENUM ? Kind.TEXT : kind, value);
        return new Translation(converted.sql(), context.named, context.random);
    }

    /** The source has taken the SQL, but the parser may give it a shape that nobody foresaw. That must not stop a load. */
    private static <T> T guarded(Supplier<T> translation) {
        try {
            return translation.get();
        } catch (Untranslatable e) {
            throw e;
        } catch (RuntimeException | StackOverflowError e) {
            throw new Untranslatable("Longshore does not understand its form (%s)"
                    .formatted(e.getClass().getSimpleName()));
        }
    }

    private static Relation noRelation(Optional<String> schema, String name) {
        throw new Untranslatable("it reads the table " + name);
    }
}
