package io.longshore.sources.changes;

import io.longshore.common.changes.FollowedTable;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One version of a row, by the places of its {@link FollowedTable}'s columns. A value is the text that PostgreSQL would
 * print, or NULL, or not known: a source need not repeat what a change has left alone. In a table that has a key and a
 * quarantine, a value outside the key may also be {@link Unfit}.
 */
public final class RowImage {

    /** Stands for a value that is not known. No text of PostgreSQL's can hold this character. */
    public static final String UNKNOWN = "\0";

    /** For the side of a change on which there is no row. */
    public static final RowImage NONE = new RowImage(new String[0]);

    private static final int BYTES_PER_OBJECT = 48;

    /**
     * A value that its source could not convert, which sends its row to the quarantine.
     *
     * @param text may hold any character
     * @param reason such as {@code "2024-02-31" is not a date}
     */
    public record Unfit(String text, String reason) {}

    private final @Nullable String[] texts;

    /** Takes the array over. */
    public RowImage(@Nullable String[] texts) {
        this.texts = texts;
    }

    public static RowImage unknown(int width) {
        String[] texts = new String[width];
        Arrays.fill(texts, UNKNOWN);
        return new RowImage(texts);
    }

    public int width() {
        return texts.length;
    }

    public @Nullable String get(int place) {
        return texts[place];
    }

    public boolean knows(int place) {
        return !UNKNOWN.equals(texts[place]);
    }

    public Optional<Unfit> unfit(int place) {
        String text = texts[place];
        if (text == null || !text.startsWith(UNKNOWN) || !knows(place)) {
            return Optional.empty();
        }
        int end = text.indexOf(UNKNOWN, 1);
        return Optional.of(new Unfit(text.substring(end + 1), text.substring(1, end)));
    }

    /** It is spelt as a text that no other value can be, and so travels as they do. */
    public RowImage withUnfit(int place, Unfit unfit) {
        return with(place, UNKNOWN + unfit.reason() + UNKNOWN + unfit.text());
    }

    public boolean isComplete() {
        for (int place = 0; place < texts.length; place++) {
            if (!knows(place)) {
                return false;
            }
        }
        return true;
    }

    /** The values at these places, fit to be compared and hashed. */
    public List<@Nullable String> at(List<Integer> places) {
        @Nullable String[] chosen = new String[places.size()];
        for (int i = 0; i < chosen.length; i++) {
            chosen[i] = texts[places.get(i)];
        }
        return Arrays.asList(chosen);
    }

    /** As {@link #at}, but only to be compared with other rows' names, and cheaper. */
    public @Nullable Object name(List<Integer> places) {
        return places.size() == 1 ? texts[places.get(0)] : at(places);
    }

    /** Whether another version of the row has the same values at these places. */
    public boolean agreesWith(RowImage other, List<Integer> places) {
        for (int i = 0; i < places.size(); i++) {
            if (!Objects.equals(texts[places.get(i)], other.texts[places.get(i)])) {
                return false;
            }
        }
        return true;
    }

    /** These values, with the gaps filled from another version of the row. */
    public RowImage over(RowImage other) {
        if (isComplete()) {
            return this;
        }
        @Nullable String[] filled = Arrays.copyOf(texts, texts.length);
        for (int place = 0; place < Math.min(filled.length, other.width()); place++) {
            if (!knows(place)) {
                filled[place] = other.texts[place];
            }
        }
        return new RowImage(filled);
    }

    public RowImage with(int place, @Nullable String text) {
        @Nullable String[] changed = Arrays.copyOf(texts, texts.length);
        changed[place] = text;
        return new RowImage(changed);
    }

    /** Roughly the memory that it takes. */
    public long bytes() {
        long bytes = BYTES_PER_OBJECT;
        for (String text : texts) {
            bytes += text == null ? Long.BYTES : BYTES_PER_OBJECT + text.length();
        }
        return bytes;
    }

    /** About what its values take on the network. */
    public long sentBytes() {
        long bytes = 0;
        for (String text : texts) {
            bytes += text == null ? 1 : Integer.BYTES + text.length();
        }
        return bytes;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof RowImage that && Arrays.equals(texts, that.texts);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(texts);
    }

    @Override
    public String toString() {
        return Arrays.toString(texts).replace(UNKNOWN, "?");
    }
}
