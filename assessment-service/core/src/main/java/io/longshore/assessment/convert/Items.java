package io.longshore.assessment.convert;

import static java.util.stream.Collectors.joining;

import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Leftovers;
import io.longshore.sources.catalog.SourceSql;
import java.util.List;

/** Words a source's expressions, views and routines for findings, and for the file of what is left. */
record Items(TargetTables tables) {
    static String noun(SourceSql.Item item) {
        if (item instanceof SourceSql.Leftover leftover) {
            return leftover.kind();
        } else if (item instanceof SourceSql.Generated) {
            return "generated column";
        } else if (item instanceof SourceSql.Default) {
            return "default";
        }
        return item instanceof SourceSql.Check ? "check" : item instanceof SourceSql.Index ? "index" : "view";
    }

    /** The table that it is a part of, by its name in the target. */
    List<TableName> table(SourceSql.Item item) {
        return tables.table(item.owner()).map(table -> tables.selection.targetName(table.name())).stream()
                .toList();
    }

    /** The start of a sentence. */
    String subject(SourceSql.Item item) {
        return table(item).stream().map(table -> table + ": ").collect(joining()) + "The " + noun(item) + ' '
                + name(item);
    }

    Finding leftOut(SourceSql.Item item, String reason) {
        return finding(item, ", since " + reason.replaceFirst("\\.$", ""), text(item));
    }

    /** One that has a translation, which could not be trusted. */
    Finding distrusted(SourceSql.Item item, String reason, String translation) {
        return finding(
                item, ", since " + reason.replaceFirst("\\.$", ""), Leftovers.withTranslation(text(item), translation));
    }

    Finding notTranslated(SourceSql.Leftover item) {
        return finding(item, item.text().isPresent() ? "" : ", and its text is hidden from Longshore", text(item));
    }

    private Finding finding(SourceSql.Item item, String reason, String text) {
        String advice =
                item instanceof SourceSql.Generated ? "Its values are copied." : "Write it anew for PostgreSQL.";
        return Leftovers.finding(
                "NOT_CONVERTED",
                table(item),
                "%s is not converted%s. %s".formatted(subject(item), reason, advice),
                text);
    }

    private static String name(SourceSql.Item item) {
        if (item instanceof SourceSql.Leftover leftover) {
            return leftover.name();
        } else if (item instanceof SourceSql.Generated generated) {
            return generated.column();
        } else if (item instanceof SourceSql.Default value) {
            return "of the column " + value.column();
        } else if (item instanceof SourceSql.Check check) {
            return check.name();
        }
        return item instanceof SourceSql.Index index
                ? index.name()
                : item.owner().name();
    }

    /** In the source's SQL. */
    String text(SourceSql.Item item) {
        String owner = tables.quoted(item.owner().name());
        if (item instanceof SourceSql.Generated generated) {
            return "%s GENERATED ALWAYS AS (%s)".formatted(tables.quoted(generated.column()), generated.expression());
        } else if (item instanceof SourceSql.Default value) {
            return "%s DEFAULT %s".formatted(tables.quoted(value.column()), value.expression());
        } else if (item instanceof SourceSql.Check check) {
            return "ALTER TABLE %s ADD CONSTRAINT %s CHECK (%s);"
                    .formatted(owner, tables.quoted(check.name()), check.condition());
        } else if (item instanceof SourceSql.Index index) {
            return "CREATE %sINDEX %s ON %s (%s)%s;"
                    .formatted(
                            index.unique() ? "UNIQUE " : "",
                            tables.quoted(index.name()),
                            owner,
                            index.keys().stream()
                                    .map(key -> key.expression() + (key.descending() ? " DESC" : ""))
                                    .collect(joining(", ")),
                            index.where().map(" WHERE "::concat).orElse(""));
        } else if (item instanceof SourceSql.View view) {
            return "CREATE VIEW %s (%s) AS %s;"
                    .formatted(
                            owner, view.columns().stream().map(tables::quoted).collect(joining(", ")), view.query());
        }
        return ((SourceSql.Leftover) item).text().map(text -> text + ';').orElse("");
    }
}
