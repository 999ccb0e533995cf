package io.longshore.assessment.translate;

import io.longshore.sources.catalog.SourceSql;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** What one translation depends on, and what it has met so far. */
final class Context {
    final Syntax syntax;
    final Relation.Lookup relations;
    final Casts casts = new Casts(this);
    final Comparisons comparisons = new Comparisons(this);

    /** Whether PostgreSQL will store the result, and so takes only immutable functions. */
    final boolean stored;

    /** An expression for the present, as a {@code timestamptz}. */
    final String clock;

    /** The fields of the one table of an expression that it has named. */
    final Set<String> named = new LinkedHashSet<>();

    boolean random;

    /** Whether it is a check that no row with bad JSON can pass. */
    boolean requiresJson;

    /** How many lists of an open order it has made or read. */
    int unordered;

    Context(SourceSql.Language language, Relation.Lookup relations, boolean stored, String clock) {
        this.syntax = new Syntax(language);
        this.relations = relations;
        this.stored = stored;
        this.clock = clock;
    }

    boolean isMySql() {
        return syntax.language() == SourceSql.Language.MYSQL;
    }

    boolean isSqlite() {
        return syntax.language() == SourceSql.Language.SQLITE;
    }

    /** The result of a function of these operands. Only MySQL passes a collation on. */
    Value derived(Value result, List<Value> operands) {
        return isMySql() && result.kind() == Kind.TEXT ? result.collatedLike(operands) : result;
    }
}
