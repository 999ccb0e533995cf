package io.longshore.sources.csv;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;

import io.longshore.common.job.Job;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.csv.keys.FoundKeys;
import io.longshore.sources.csv.keys.Link;
import io.longshore.sources.csv.keys.Objection;
import io.longshore.sources.csv.values.NullMarkers;
import io.longshore.sources.csv.values.Sample;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Says which keys a new table gets or could get, and why it does not get others. It uses the target's names. */
final class KeyFindings {
    private static final String KEYS = "CSV_KEYS";
    private static final String NO_KEY = "CSV_NO_KEY";

    private final Map<TableName, ModelTable> tables;
    private final boolean masked;

    KeyFindings(Job job, List<TableInspection.Result> inspected) {
        this.tables =
                inspected.stream().map(TableInspection.Result::table).collect(toMap(ModelTable::name, table -> table));
        this.masked = job.masks().isPresent();
    }

    List<Finding> suggested(TableName table, FoundKeys keys) {
        if (keys.isEmpty()) {
            return List.of();
        }
        String checked = keys.whole()
                ? "Every row bears that out. To create them, set inferKeys: true."
                : "That goes by names, and by the first %s rows of each table. Set inferKeys: true to check every row, and create those that hold."
                        .formatted(Words.number(FileInspection.SAMPLE_ROWS));
        return List.of(Finding.info(
                KEYS,
                List.of(table),
                "%s is created without keys, but could have %s. %s"
                        .formatted(name(table), list(table, keys), checked)));
    }

    List<Finding> created(TableName table, FoundKeys keys) {
        List<Finding> findings = new ArrayList<>();
        if (!keys.isEmpty()) {
            StringBuilder message = new StringBuilder("%s gets %s.".formatted(name(table), list(table, keys)));
            new TreeMap<>(keys.retyped())
                    .forEach((column, type) -> message.append(" The column %s is %s, as the other end of its key is."
                            .formatted(columns(table, List.of(column)), type.declared())));
            findings.add(Finding.info(KEYS, List.of(table), message.toString()));
        }
        keys.objections()
                .forEach(objection -> findings.add(Finding.warning(NO_KEY, List.of(table), sentence(objection))));
        if (keys.primary().isEmpty() && keys.objections().stream().noneMatch(KeyFindings::isToPrimaryKey)) {
            findings.add(Finding.info(
                    NO_KEY,
                    List.of(table),
                    "%s gets no primary key, since its names and rows show none beyond coincidence. If it has one, name it as the table's upsertKey."
                            .formatted(name(table))));
        }
        return findings;
    }

    private static boolean isToPrimaryKey(Objection objection) {
        return objection instanceof Objection.Missing
                || objection instanceof Objection.Overlong
                || objection instanceof Objection.Repeated;
    }

    private String list(TableName table, FoundKeys keys) {
        List<String> all = new ArrayList<>();
        if (!keys.primary().isEmpty()) {
            all.add("PRIMARY KEY (" + columns(table, keys.primary()) + ")");
        }
        keys.unique().forEach(key -> all.add("UNIQUE (" + columns(table, key) + ")"));
        keys.links()
                .forEach(link -> all.add(
                        "FOREIGN KEY (%s) REFERENCES %s".formatted(columns(table, link.columns()), parent(link))));
        return String.join(", ", all);
    }

    private String sentence(Objection objection) {
        String start = "%s gets no %s key on (%s): "
                .formatted(
                        name(objection.table()),
                        isToPrimaryKey(objection) ? "primary" : "foreign",
                        columns(objection.table(), objection.columns()));
        return start + reason(objection);
    }

    private String reason(Objection objection) {
        String cure = "Correct the row, or leave it out by a rowLevel rule.";
        if (objection instanceof Objection.Missing missing) {
            return "%s has no value there. %s".formatted(missing.place(), cure);
        } else if (objection instanceof Objection.Overlong overlong) {
            return "%s has a value that is too long for an index. %s".formatted(overlong.place(), cure);
        } else if (objection instanceof Objection.Repeated repeated) {
            return "%s repeats %s. %s".formatted(repeated.place(), shown(repeated.value()), cure);
        } else if (objection instanceof Objection.Orphan orphan) {
            return "%s has %s, which is not in %s%s. %s"
                    .formatted(
                            orphan.place(),
                            shown(orphan.value()),
                            parent(orphan.link()),
                            masked ? "" : NullMarkers.hint(orphan.value()),
                            cure);
        } else if (objection instanceof Objection.SpeltOtherwise spelt) {
            return "its values match %s only as %s, which would change their spelling, as from 007 to 7. To accept that, give the column that type under columns."
                    .formatted(parent(spelt.link()), spelt.type());
        } else if (objection instanceof Objection.Unjoinable unjoinable) {
            return "its type cannot be joined with that of %s. Give both the same type under columns."
                    .formatted(parent(unjoinable.link()));
        }
        return "its names and rows fit %s alike. Add the key that is meant after the run."
                .formatted(((Objection.Rivals) objection)
                        .links().stream().map(this::parent).collect(joining(" and ")));
    }

    private String shown(String value) {
        return masked ? "a value" : Sample.quoted(value);
    }

    private String parent(Link link) {
        return "%s (%s)".formatted(name(link.parent()), columns(link.parent(), link.parentColumns()));
    }

    private TableName name(TableName table) {
        return requireNonNull(tables.get(table)).target().orElse(table);
    }

    private String columns(TableName table, List<String> columns) {
        return Sql.identifiers(columns.stream()
                .map(column -> requireNonNull(tables.get(table))
                        .column(column)
                        .flatMap(ModelColumn::target)
                        .orElse(column))
                .toList());
    }
}
