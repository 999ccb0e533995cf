package io.longshore.sources.catalog;

import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.longshore.common.names.TableName;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * What a model's source has written in its own SQL, word for word. The planner translates it, tries each translation, and
 * hands what is left to a person.
 *
 * @param caseBlind the columns whose comparisons ignore case in the source
 */
public record SourceSql(Language language, List<Item> items, Set<TableColumn> caseBlind) {
    public static final SourceSql NONE = new SourceSql(Language.STANDARD, List.of(), Set.of());

    public enum Language {
        STANDARD,
        MYSQL,
        SQLITE,
        ORACLE
    }

    public record TableColumn(TableName table, String column) {}

    @JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME, property = "item")
    public sealed interface Item {
        /** The table that it is a part of, or else its own name. */
        TableName owner();
    }

    /** The model has it as an ordinary column too, and its readers give its values. */
    public record Generated(TableName owner, String column, String expression) implements Item {}

    /** A default that the model's column does not have already, as it has a constant. */
    public record Default(TableName owner, String column, String expression) implements Item {}

    /** It is valid if the source vouches for the rows that are there. */
    public record Check(TableName owner, String name, String condition, boolean valid) implements Item {}

    /**
     * An index on expressions, or a partial one. It is not among its table's indexes in the model.
     *
     * @param keys each an expression or a column, perhaps with COLLATE
     */
    public record Index(TableName owner, String name, boolean unique, List<Key> keys, Optional<String> where)
            implements Item {
        public record Key(String expression, boolean descending) {}
    }

    /**
     * A view.
     *
     * @param columns their names, as the source gives them to a query
     * @param query what follows AS
     */
    public record View(TableName owner, List<String> columns, String query) implements Item {}

    /**
     * What is never translated, such as a routine, an event, a trigger, or a view whose text is hidden.
     *
     * @param owner a trigger's table
     * @param kind a word such as {@code procedure}
     * @param text the statement that creates it, if the source shows it
     */
    public record Leftover(TableName owner, String kind, String name, Optional<String> text) implements Item {
        /** One that belongs to no table. */
        public static Leftover of(String kind, TableName name, Optional<String> text) {
            return new Leftover(name, kind, name.name(), text);
        }
    }

    public <T extends Item> List<T> all(Class<T> kind) {
        return items.stream().filter(kind::isInstance).map(kind::cast).toList();
    }
}
