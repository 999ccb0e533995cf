package io.longshore.sources.binlog;

import static java.util.stream.Collectors.toSet;

import io.longshore.common.text.Words;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Tells what a statement in the log has done to the mirrored tables. What it does not understand may have done anything. */
final class Statements {
    private static final String[] HARMLESS = {
        "GRANT", "REVOKE", "FLUSH", "OPTIMIZE", "SAVEPOINT", "RELEASE", "INSTALL", "UNINSTALL"
    };
    private static final String[] WRITES = {"INSERT", "UPDATE", "DELETE", "REPLACE", "LOAD", "SELECT", "DO", "WITH"};

    /** After these, a dot has no database before it, and means the session's. */
    private static final String[] BEFORE_TABLES = {
        "TABLE", "TABLES", "EXISTS", "TO", "FROM", "INTO", "UPDATE", "JOIN", ","
    };

    /** What CREATE, ALTER and DROP may be about without touching a row. */
    private static final String[] WITHOUT_ROWS = {
        "TEMPORARY", "VIEW", "TRIGGER", "PROCEDURE", "FUNCTION", "EVENT", "PACKAGE", "LIBRARY", "USER", "ROLE",
                "SERVER", "SEQUENCE",
        "DEFINER", "ALGORITHM", "SQL", "AGGREGATE", "TABLESPACE", "UNDO", "INSTANCE", "RESOURCE", "INDEX", "FULLTEXT",
                "SPATIAL", "VECTOR"
    };

    /** Whole clauses of ALTER TABLE that leave the rows and their layout in the log as they are, with {@code _} for a quoted name. */
    private static final Pattern HARMLESS_CLAUSE = Pattern.compile(
            "ADD (INDEX|KEY|FULLTEXT|SPATIAL) .*|DROP (INDEX|KEY) (IF EXISTS )?\\S+|(RENAME|ALTER) (INDEX|KEY) .*"
                    + "|ALTER (COLUMN )?\\S+ (SET|DROP) DEFAULT.*|(ALGORITHM|LOCK|AUTO_INCREMENT)( =)? \\S+|COMMENT( =)?|(ENABLE|DISABLE) KEYS");

    sealed interface Effect {
        Effect NONE = new Unlogged(Set.of(), "");

        record Truncated(String table) implements Effect {}

        /** The tables may have changed in a way that no rows in the log describe. The cause lacks its full stop. */
        record Unlogged(Set<String> tables, String cause) implements Effect {}
    }

    private final MirroredNames names;
    private final Predicate<String> mayHidePrograms;

    /** The test says whether a database may have triggers, views or functions, through which a write reaches other tables. */
    Statements(MirroredNames names, Predicate<String> mayHidePrograms) {
        this.names = names;
        this.mayHidePrograms = mayHidePrograms;
    }

    Effect effect(Query query) {
        if (query.words().isEmpty()
                || query.has(0, HARMLESS)
                || (query.has(0, "SET") && query.has(1, "PASSWORD", "DEFAULT"))) {
            return Effect.NONE;
        } else if (query.has(0, "SET") && query.has(1, "STATEMENT") && find(query, 2, "FOR") > 0) {
            List<Query.Word> rest = query.words()
                    .subList(find(query, 2, "FOR") + 1, query.words().size());
            return effect(new Query(query.database(), rest, query.legible(), query.usesTemporaryTable()));
        } else if (query.has(0, "ANALYZE")) {
            // MariaDB's ANALYZE UPDATE and its like run the statement.
            return query.has(1, "TABLE", "TABLES") ? Effect.NONE : write(query);
        } else if (query.has(0, WRITES)) {
            return write(query);
        } else if (query.has(0, "TRUNCATE")) {
            return truncation(query);
        } else if (query.has(0, "RENAME", "REPAIR")) {
            return query.has(1, "USER") ? Effect.NONE : altered(query, named(query, 1));
        } else if (query.has(0, "CREATE", "ALTER", "DROP")) {
            return definition(query);
        }
        return unknown(query);
    }

    private Effect truncation(Query query) {
        Set<String> table = tableAt(query, query.has(1, "TABLE") ? 2 : 1);

        return table.size() == 1 && query.legible() && !query.usesTemporaryTable()
                ? new Effect.Truncated(table.iterator().next())
                : altered(query, table);
    }

    private Effect definition(Query query) {
        int kind = 1;
        while (query.has(kind, "OR", "REPLACE", "ONLINE", "OFFLINE", "IGNORE")) {
            kind++;
        }
        if (query.has(kind, WITHOUT_ROWS)) {
            return Effect.NONE;
        } else if (query.has(kind, "UNIQUE")) {
            return altered(query, tableAt(query, find(query, kind, "ON") + 1));
        }
        int name = afterCondition(query, kind + 1);
        if (query.has(kind, "DATABASE", "SCHEMA")) {
            boolean drops = query.has(0, "DROP") || query.has(2, "REPLACE");
            return drops && (!query.legible() || names.isDatabase(text(query, name)))
                    ? altered(query, names.all())
                    : Effect.NONE;
        } else if (!query.has(kind, "TABLE", "TABLES")) {
            return unknown(query);
        } else if (query.has(0, "DROP")) {
            return altered(query, named(query, name));
        } else if (query.has(0, "ALTER")) {
            return alteration(query, name);
        } else if (find(query, name, "SELECT") > 0) {
            return write(query);
        }
        return query.has(kind + 1, "IF") ? Effect.NONE : altered(query, tableAt(query, name));
    }

    /** Another table takes part where a partition is exchanged or converted, and where the table takes its name. */
    private Effect alteration(Query query, int name) {
        int clauses = name + (query.has(name + 1, ".") ? 3 : 1);
        if (query.legible() && clauses(query, clauses).stream().allMatch(HARMLESS_CLAUSE.asMatchPredicate())) {
            return Effect.NONE;
        }
        Set<String> tables = new TreeSet<>(tableAt(query, name));
        for (int at = clauses; at < query.words().size(); at++) {
            if (query.has(at, "TABLE", "RENAME")) {
                tables.addAll(tableAt(query, at + (query.has(at + 1, "TO", "AS", "=") ? 2 : 1)));
            }
        }
        return altered(query, tables);
    }

    /** Each in upper case, without what it has in brackets. */
    private static List<String> clauses(Query query, int from) {
        List<StringJoiner> clauses = new ArrayList<>(List.of(new StringJoiner(" ")));
        int depth = 0;
        for (Query.Word word : query.words()
                .subList(Math.min(from, query.words().size()), query.words().size())) {
            if (depth == 0 && word.is(",", "PARTITION", "REMOVE")) {
                clauses.add(new StringJoiner(" "));
            }
            if (depth == 0 && !word.is(",")) {
                clauses.get(clauses.size() - 1)
                        .add(word.quoted() ? "_" : word.text().toUpperCase(Locale.ROOT));
            }
            depth += word.is("(") ? 1 : word.is(")") ? -1 : 0;
        }
        return clauses.stream().map(StringJoiner::toString).toList();
    }

    /** A name that stands only before dots is a database's, since a table or an alias also stands by itself. */
    private Effect write(Query query) {
        Set<String> databases = new HashSet<>();
        Set<String> others = new HashSet<>();
        for (int at = 0; at < query.words().size(); at++) {
            boolean qualifies = query.has(at + 1, ".") && !query.has(at - 1, ".");
            (qualifies ? databases : others).add(text(query, at));
        }
        databases.removeIf(
                name -> (others.contains(name) && !names.isDatabase(name)) || name.matches("\\d+|[^\\p{L}\\p{N}]"));
        databases.add(query.database());
        // Hosted servers write their heartbeats to the server's own database, as statements.
        databases.removeAll(Set.of("", "mysql"));
        return new Effect.Unlogged(
                !query.legible() || databases.stream().anyMatch(mayHidePrograms) ? names.all() : named(query, 0),
                "A session of the source has logged a statement in place of its rows; give every session binlog_format = ROW");
    }

    private Effect unknown(Query query) {
        return new Effect.Unlogged(
                names.all(), "The source has logged a statement whose effect is not known (%s)".formatted(verb(query)));
    }

    private Effect altered(Query query, Set<String> tables) {
        // In some character sets a byte of a character looks like a quote, so that even the other names may be misread.
        return new Effect.Unlogged(query.legible() ? tables : names.all(), "The source has run " + verb(query));
    }

    private static String verb(Query query) {
        return Words.shortened(text(query, 0).toUpperCase(Locale.ROOT), 20) + (query.has(1, "TABLE") ? " TABLE" : "");
    }

    /** Every mirrored table that some word may name. */
    private Set<String> named(Query query, int from) {
        return IntStream.range(from, query.words().size())
                .filter(at -> query.has(at, ".") ? query.has(at - 1, BEFORE_TABLES) : !query.has(at - 1, "."))
                .mapToObj(at -> tableAt(query, at))
                .flatMap(Set::stream)
                .collect(toSet());
    }

    private Set<String> tableAt(Query query, int at) {
        Optional<String> table = query.has(at, ".")
                ? names.find(query.database(), text(query, at + 1))
                : query.has(at + 1, ".")
                        ? names.find(text(query, at), text(query, at + 2))
                        : names.find(query.database(), text(query, at));
        return table.map(Set::of).orElse(Set.of());
    }

    private static int afterCondition(Query query, int at) {
        return query.has(at, "IF") ? find(query, at, "EXISTS") + 1 : at;
    }

    private static int find(Query query, int from, String keyword) {
        return IntStream.range(from, query.words().size())
                .filter(at -> query.has(at, keyword))
                .findFirst()
                .orElse(-1);
    }

    private static String text(Query query, int at) {
        return at < query.words().size() ? query.words().get(at).text() : "";
    }
}
