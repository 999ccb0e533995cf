package io.longshore.sources.sqlite.schema;

import static io.longshore.sources.sqlite.schema.SqliteTokens.folded;

import io.longshore.common.names.TableName;
import io.longshore.sources.catalog.Deferral;
import io.longshore.sources.catalog.ModelForeignKey;
import java.util.List;
import java.util.Optional;

/**
 * A table as its schema describes it, whatever its rows hold.
 *
 * @param rowid a name by which a query gets it; empty for a table that has none
 * @param primaryKey its columns; may be empty
 * @param counter the column that is the rowid, and so gets the next number by itself
 * @param indexes with those of its primary and unique keys
 */
public record DeclaredTable(
        TableName name,
        List<Column> columns,
        Optional<String> rowid,
        List<String> primaryKey,
        Optional<String> counter,
        List<Index> indexes,
        List<Reference> references,
        CreateTable created) {
    /**
     * A column.
     *
     * @param collation in lower case
     * @param expression if it is generated
     */
    public record Column(
            String name,
            String type,
            boolean notNull,
            Optional<String> defaultValue,
            String collation,
            Optional<String> expression) {
        public boolean ignoresCase() {
            return collation.equals("nocase");
        }
    }

    public record Index(String name, Origin origin, boolean unique, List<Key> keys, Optional<String> where) {
        public enum Origin {
            PRIMARY_KEY,
            UNIQUE_KEY,
            STATEMENT
        }

        /**
         * One part of it.
         *
         * @param column empty for an expression
         * @param expression without its order. For a column it is the quoted name.
         * @param collation in lower case
         */
        public record Key(Optional<String> column, String expression, String collation, boolean descending) {}

        public List<String> columns() {
            return keys.stream().flatMap(key -> key.column().stream()).toList();
        }
    }

    /**
     * A foreign key. SQLite has not looked at its parent, which may be spelt in any case, or be missing.
     *
     * @param parentColumns empty for the parent's primary key
     */
    public record Reference(
            Optional<String> name,
            List<String> columns,
            String parent,
            List<String> parentColumns,
            ModelForeignKey.Action onDelete,
            ModelForeignKey.Action onUpdate,
            Deferral deferral) {}

    /** Without AUTOINCREMENT, the highest ids are given out again once their rows are deleted. */
    public boolean reusesValuesOf(String column) {
        return counter.equals(Optional.of(column)) && !created.hasAutoincrement();
    }

    /** In any case. */
    public Optional<Column> column(String spelt) {
        String wanted = folded(spelt);
        return columns.stream()
                .filter(column -> column.name.length() == wanted.length()
                        && folded(column.name).equals(wanted))
                .findFirst();
    }
}
