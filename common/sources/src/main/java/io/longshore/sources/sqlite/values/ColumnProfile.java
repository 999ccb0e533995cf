package io.longshore.sources.sqlite.values;

import static io.longshore.sources.catalog.BuiltInTypes.BIGINT;
import static io.longshore.sources.catalog.BuiltInTypes.BYTEA;
import static io.longshore.sources.catalog.BuiltInTypes.DOUBLE;
import static io.longshore.sources.catalog.BuiltInTypes.NUMERIC;
import static io.longshore.sources.catalog.BuiltInTypes.TEXT;
import static io.longshore.sources.catalog.BuiltInTypes.TIMESTAMPTZ;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.longshore.common.read.DataType;
import io.longshore.sources.sqlite.values.Cell.Storage;
import io.longshore.sources.values.Fit;
import io.longshore.sources.values.Misfit;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * Looks at every value of a column, and finds the type that holds them all. It spells and fits each just as a load will,
 * so what it finds holds.
 */
public final class ColumnProfile {
    /** A float holds every integer up to here. */
    private static final long EXACT = 1L << 53;

    private static final int DATE_LENGTH = 10;
    private static final Pattern INTERVAL = Pattern.compile(
            "P(?=.)(-?\\d{1,6}[YMWD]){0,4}(T(-?\\d{1,9}(\\.\\d+)?[HMS]){1,3})?|(-?\\d{1,9} days? )?[+-]?\\d{1,9}:[0-5]\\d(:[0-5]\\d(\\.\\d+)?)?");

    /** One type that is tried. */
    private static final class Candidate {
        private final DataType type;
        private final Speller speller;
        private final Fit fit;
        private final Predicate<byte[]> quick;
        /** The class of values that it plainly holds. */
        private final Storage own;

        private final boolean interval;

        Candidate(DataType type, Wish wish) {
            this.type = type;
            this.speller = new Speller(type, wish.unit());
            this.fit = new Fit(TEXT, type, wish.rounds());
            this.quick = fit.quickTest();
            this.own = type.isOneOf("int8")
                    ? Storage.INTEGER
                    : type.isOneOf("float8") ? Storage.REAL : type.isOneOf("bytea") ? Storage.BLOB : Storage.NULL;
            this.interval = type.isOneOf("interval");
        }

        boolean holds(Cell value) throws SQLException {
            if (value.storage() == own) {
                return true;
            }
            byte[] spelt = speller.spell(value);
            if (spelt == null || quick.test(spelt)) {
                return spelt != null;
            }
            try {
                String text = fit.fitted(new String(spelt, UTF_8));
                return !interval || INTERVAL.matcher(text).matches();
            } catch (Misfit misfit) {
                return false;
            }
        }
    }

    private final Wish wish;
    private final Candidate[] candidates;
    private final boolean moments;
    private final Magnitudes magnitudes = new Magnitudes();
    private final Map<Storage, long[]> counts = new EnumMap<>(Storage.class);
    private int narrowest;
    private long notText;
    private long bytes;
    private int longest;
    private boolean beyondAscii;
    private long least = Long.MAX_VALUE;
    private long most = Long.MIN_VALUE;
    private boolean zoned;

    public ColumnProfile(Wish wish) {
        this.wish = wish;
        Arrays.stream(Storage.values()).forEach(storage -> counts.put(storage, new long[1]));
        this.candidates = wish.type().map(DeclaredTypes::andWider).orElse(List.of()).stream()
                .map(type -> new Candidate(type, wish))
                .toArray(Candidate[]::new);
        this.moments = wish.type()
                .filter(type -> type.isOneOf("date", "timestamp", "timestamptz"))
                .isPresent();
    }

    public void add(Cell value) throws SQLException {
        Storage storage = value.storage();
        counter(storage)[0]++;
        if (storage == Storage.NULL) {
            return;
        } else if (!value.isNumber()) {
            addBytes(value);
        } else if (storage == Storage.INTEGER) {
            least = Math.min(least, value.integer());
            most = Math.max(most, value.integer());
        }
        if (moments && value.isNumber()) {
            magnitudes.add(value.real()); // They mean something only once all have been seen.
            return;
        }
        while (narrowest < candidates.length && !candidates[narrowest].holds(value)) {
            narrowest++;
        }
    }

    private void addBytes(Cell value) throws SQLException {
        byte[] all = value.bytes();
        bytes += all.length;
        longest = Math.max(longest, all.length);
        if (value.storage() == Storage.TEXT) {
            notText += value.isText() ? 0 : 1;
            beyondAscii |= !value.isAscii();
        }
        for (int at = DATE_LENGTH; moments && !zoned && at < all.length; at++) {
            zoned = all[at] == 'Z' || all[at] == 'U' || all[at] == '+' || all[at] == '-';
        }
    }

    /** Takes in the profile of other rows of the same column. */
    public void addAll(ColumnProfile other) {
        counts.forEach((storage, counter) -> counter[0] += other.count(storage));
        magnitudes.addAll(other.magnitudes);
        narrowest = Math.max(narrowest, other.narrowest);
        notText += other.notText;
        bytes += other.bytes;
        longest = Math.max(longest, other.longest);
        beyondAscii |= other.beyondAscii;
        least = Math.min(least, other.least);
        most = Math.max(most, other.most);
        zoned |= other.zoned;
    }

    /** Holds every value. For a fixed wish that some value fails, it is one that converts to the wish. */
    public DataType type() {
        Optional<DataType> wished = wished();
        if (!wish.fixed()) {
            // Text in a BLOB column is common, and bytea would hide it.
            boolean onlyText = wish.origin() == Wish.Origin.DECLARATION
                    && count(Storage.TEXT) > 0
                    && ofValues().equals(TEXT);
            return wished.filter(type -> !(type.equals(BYTEA) && onlyText)).orElseGet(this::ofValues);
        }
        boolean numeric = wish.type().filter(type -> type.category() == 'N').isPresent();
        return wished.orElseGet(() -> numeric && ofValues().category() == 'N' ? ofValues() : TEXT);
    }

    private Optional<DataType> wished() {
        if (narrowest == candidates.length) {
            return Optional.empty();
        }
        Candidate found = candidates[narrowest];
        if (moments && numbers() > 0) {
            return unit().filter(magnitudes::areWithin).map(unit -> holds(found, unit) ? found.type : TIMESTAMPTZ);
        }
        return Optional.of(zoned && !wish.fixed() ? TIMESTAMPTZ : found.type);
    }

    /** Such a number is an instant, so a new column for it has a zone. */
    private boolean holds(Candidate candidate, Unit unit) {
        if (candidate.type.isOneOf("date")) {
            return magnitudes.areMidnights(unit);
        }
        int digits = unit.digits(count(Storage.REAL) == 0);
        String finest = "2000-01-01 00:00:00" + (digits == 0 ? "" : "." + "1".repeat(digits));
        return wish.fixed() && candidate.quick.test(finest.getBytes(UTF_8));
    }

    private DataType ofValues() {
        if (count(Storage.BLOB) + notText > 0) {
            return BYTEA;
        } else if (count(Storage.TEXT) > 0 || numbers() == 0) {
            return TEXT;
        }
        return count(Storage.REAL) == 0 ? BIGINT : most > EXACT || least < -EXACT ? NUMERIC : DOUBLE;
    }

    /** What its numbers count, if they are times or lengths of time. */
    public Optional<Unit> unit() {
        return moments ? wish.unit().or(magnitudes::unit).filter(unused -> numbers() > 0) : wish.unit();
    }

    /** Whether every value fits the very type that was wished for. */
    public boolean fitsWish() {
        return narrowest == 0 && wished().equals(wish.type());
    }

    /** For trying further values on the type that was found. */
    public Wish asFound() {
        return new Wish(Optional.of(type()), Wish.Origin.SETTLED, false, unit());
    }

    /** Whether its integers, which must be unique, leave no gap, and the other's values all lie among them. */
    public boolean spans(ColumnProfile other) {
        return count(Storage.INTEGER) > 0
                && most - least + 1 == count(Storage.INTEGER)
                && other.values() == other.count(Storage.INTEGER)
                && other.least >= least
                && other.most <= most;
    }

    public Wish wish() {
        return wish;
    }

    public long count(Storage storage) {
        return counter(storage)[0];
    }

    private long[] counter(Storage storage) {
        return requireNonNull(counts.get(storage));
    }

    public long numbers() {
        return count(Storage.INTEGER) + count(Storage.REAL);
    }

    public long values() {
        return numbers() + count(Storage.TEXT) + count(Storage.BLOB);
    }

    /** How many of its texts are badly encoded, or hold a NUL. */
    public long badTexts() {
        return notText;
    }

    /** About how many it takes in COPY. */
    public long bytes() {
        return bytes + Long.BYTES * numbers() + values() + count(Storage.NULL);
    }

    /** In bytes. */
    public int longest() {
        return longest;
    }

    public boolean isBeyondAscii() {
        return beyondAscii;
    }
}
