package io.longshore.sources.sqlite.model;

import io.longshore.common.plan.Finding;
import io.longshore.common.read.DataType;
import io.longshore.common.text.Words;
import io.longshore.sources.sqlite.query.SqliteHandle;
import io.longshore.sources.sqlite.schema.DeclaredTable;
import io.longshore.sources.sqlite.values.Cell.Storage;
import io.longshore.sources.sqlite.values.ColumnProfile;
import io.longshore.sources.sqlite.values.Unit;
import io.longshore.sources.sqlite.values.Wish;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Says which types the values have decided, and how numbers are read as times. It quotes no value, since that may be masked. */
final class TypeChoices {
    private static final String CHOSEN = "TYPE_CHOSEN";

    private TypeChoices() {}

    static List<Finding> of(ProfiledTable table) {
        List<Finding> findings = new ArrayList<>();
        List<String> notes = new ArrayList<>();
        table.profiles().forEach((name, profile) -> {
            DeclaredTable.Column column = table.declared().column(name).orElseThrow();
            if (!table.destination().settings(name).exclude()) {
                surprise(table, column, profile).ifPresent(findings::add);
                note(column, profile).ifPresent(notes::add);
                if (table.layout().wrappings().get(name) == SqliteHandle.Wrapping.DATED_TIME && profile.values() > 0) {
                    notes.add("the times of %s are read without Rails's date 2000-01-01".formatted(name));
                }
            }
        });
        if (!notes.isEmpty()) {
            findings.add(Finding.info(
                    CHOSEN,
                    List.of(table.name()),
                    "In %s, %s.".formatted(table.name().name(), String.join("; ", notes))));
        }
        return findings;
    }

    /** Where the values do not fit what was declared, or what the target has. */
    private static Optional<Finding> surprise(ProfiledTable table, DeclaredTable.Column column, ColumnProfile profile) {
        Optional<DataType> wished = profile.wish().type();
        String subject = table.name().name() + '.' + column.name();
        if (profile.wish().fixed()) {
            return wished.filter(unused -> !profile.fitsWish()
                            && table.destination().job().masks().isEmpty())
                    .map(type -> Finding.warning(
                            "UNFIT_VALUES",
                            List.of(table.name()),
                            "%s holds %s, and not all of them fit %s. Those rows will be refused%s."
                                    .formatted(
                                            subject,
                                            held(profile),
                                            type.scalar(),
                                            table.destination().hasQuarantine()
                                                    ? ", and go into quarantine"
                                                    : ": correct them, choose a wider type, or turn on quarantine")));
        }
        DataType type = profile.type();
        boolean expected = wished.isPresent()
                ? wished.get().category() == type.category()
                        && (profile.fitsWish() || type.category() == 'D')
                        && !(wished.get().isOneOf("uuid", "jsonb") && type.isOneOf("bytea"))
                : Stream.of(profile.numbers(), profile.count(Storage.TEXT), profile.count(Storage.BLOB))
                                        .filter(count -> count > 0)
                                        .count()
                                <= 1
                        && profile.badTexts() == 0;
        if (expected) {
            return Optional.empty();
        }
        return Optional.of(Finding.warning(
                CHOSEN,
                List.of(table.name()),
                "%s is declared %s, and holds %s. It becomes %s, which keeps them all. For another type, name it under columns."
                        .formatted(
                                subject,
                                column.type().isEmpty() ? "with no type" : "as " + column.type(),
                                held(profile)
                                        + wished.map(wish -> excess(wish, profile))
                                                .orElse(""),
                                type.scalar())));
    }

    private static String excess(DataType wish, ColumnProfile profile) {
        if (wish.category() == 'D' && profile.numbers() > 0 && profile.unit().isEmpty()) {
            return ", whose sizes do not show what they count (say so as in sqlite:app.db?dates=seconds)";
        } else if (wish.category() == profile.type().category() && wish.isOneOf("varchar", "numeric")) {
            return wish.isOneOf("varchar") ? ", some of them longer" : ", some with more digits";
        }
        return wish.isOneOf("bytea") ? "" : ", not all of which fit " + wish.scalar();
    }

    private static String held(ColumnProfile profile) {
        List<String> parts = new ArrayList<>();
        for (Storage storage : List.of(Storage.INTEGER, Storage.REAL, Storage.TEXT, Storage.BLOB)) {
            if (profile.count(storage) > 0) {
                parts.add(Words.count(profile.count(storage), storage == Storage.REAL ? "float" : Words.of(storage)));
            }
        }
        String bad = " (%s badly encoded, or with a NUL)".formatted(Words.number(profile.badTexts()));
        return String.join(" and ", parts) + (profile.badTexts() > 0 ? bad : "");
    }

    /** Where nothing is lost, but a value is read in a way that the user should know. */
    private static Optional<String> note(DeclaredTable.Column column, ColumnProfile profile) {
        DataType type = profile.type();
        DataType read =
                profile.wish().type().filter(unused -> profile.wish().fixed()).orElse(type);
        String becomes = column.name() + " becomes " + type.scalar();
        if (profile.values() == 0) {
            return Optional.empty();
        } else if (profile.unit().isPresent() && profile.numbers() > 0 && "DT".indexOf(read.category()) >= 0) {
            Unit unit = profile.unit().get();
            String rounding = profile.count(Storage.REAL) == 0
                    ? ""
                    : ", to the nearest " + (unit == Unit.JULIAN ? "millisecond" : "microsecond");
            return Optional.of("the numbers of %s are read as %s%s"
                    .formatted(column.name(), read.isOneOf("interval") ? "microseconds" : unit.words(), rounding));
        } else if (profile.wish().fixed()) {
            return Optional.empty();
        } else if (profile.wish().origin() == Wish.Origin.PARENT) {
            return Optional.of(becomes + ", like the key that it refers to");
        } else if (profile.wish().type().isEmpty()) {
            return Optional.of(becomes + ", as its values are");
        } else if (type.category() == 'D' && !profile.wish().type().get().equals(type)) {
            return Optional.of(becomes
                    + (type.isOneOf("timestamptz")
                            ? ", since its values have zones (one without is in UTC)"
                            : ", since its values have times"));
        }
        return type.category() == 'S' && profile.count(Storage.BLOB) > 0
                ? Optional.of("the blobs of " + column.name() + " are read as UTF-8")
                : Optional.empty();
    }
}
