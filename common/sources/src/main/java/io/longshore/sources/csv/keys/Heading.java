package io.longshore.sources.csv.keys;

import java.text.Normalizer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a column's name says. {@code ShipToAddressID} has the stem ship, to, address, and the ending id.
 *
 * @param ending the word that makes it an identifier; empty if it has none
 * @param numbered as in {@code player2_id}
 */
record Heading(List<String> stem, String ending, boolean numbered) {
    private static final Pattern WORD =
            Pattern.compile("\\p{Lu}+(?!\\p{Ll})|\\p{Lu}?[\\p{L}\\p{M}&&[^\\p{Lu}]]+|\\p{N}+");

    private static final Map<String, String> SYNONYMS = Map.of(
            "no", "number", "nr", "number", "num", "number", "nbr", "number", "cd", "code", "cod", "code", "guid",
            "uuid");
    private static final Set<String> SURROGATES = Set.of("id", "key", "pk", "sk", "uuid");
    private static final Set<String> OTHER_ENDINGS = Set.of("code", "number", "ref", "fk", "sku", "isbn");
    private static final Set<String> BEGINNINGS = Set.of("id", "pk", "fk", "cod");

    /** Where the case or the gaps have been lost, as in custkey. */
    private static final Pattern GLUED = Pattern.compile("(.{3,}?)(uuid|id|key)|(.{4,}?)(code|number|num|no)");

    private static final Set<String> COUNTERS = Set.of("sequence", "seq", "seqno", "line", "ordinal");

    /** These count a parent's rows only right after its key. Elsewhere they describe a row, as a player's position does. */
    private static final Set<String> POSITIONS = Set.of("position", "pos", "version", "revision", "step");

    private static final Set<String> DIMENSIONS =
            Set.of("year", "quarter", "month", "week", "day", "date", "season", "period", "language", "lang", "locale");

    /** In lower case. A change of case starts one, and so does a number. */
    static List<String> words(String name) {
        return WORD.matcher(Normalizer.normalize(name, Normalizer.Form.NFC))
                .results()
                .map(MatchResult::group)
                .map(word -> word.toLowerCase(Locale.ROOT))
                .toList();
    }

    static boolean isNumber(String word) {
        return Character.isDigit(word.charAt(0));
    }

    /** Whether a word that starts every heading of a table may be its mark, as o is in o_custkey. */
    static boolean mayMarkTable(String word) {
        return word.length() <= 2 && !BEGINNINGS.contains(word);
    }

    static Heading of(List<String> all) {
        List<String> words = all.stream().filter(word -> !isNumber(word)).toList();
        boolean numbered = words.size() < all.size();
        if (words.isEmpty()) {
            return new Heading(words, "", numbered);
        }
        int last = words.size() - 1;
        String ending = usual(words.get(last));
        boolean begins = last > 0 && BEGINNINGS.contains(words.get(0));
        if (SURROGATES.contains(ending) || OTHER_ENDINGS.contains(ending)) {
            return new Heading(words.subList(begins ? 1 : 0, last), ending, numbered);
        } else if (begins) {
            return new Heading(words.subList(1, last + 1), usual(words.get(0)), numbered);
        }
        Matcher glued = GLUED.matcher(words.get(last));
        if (!glued.matches()) {
            return new Heading(words, "", numbered);
        }
        int group = glued.group(1) != null ? 1 : 3;
        List<String> stem = new ArrayList<>(words);
        stem.set(last, glued.group(group));
        return new Heading(List.copyOf(stem), usual(glued.group(group + 1)), numbered);
    }

    /** The stem as one word. */
    String noun() {
        return nounFrom(0);
    }

    /** Without so many words, which may name a role. */
    String nounFrom(int word) {
        return String.join("", stem.subList(word, stem.size()));
    }

    /** The same for two names that differ only in their case and their gaps. */
    String text() {
        return noun() + ending;
    }

    boolean identifies() {
        return !ending.isEmpty();
    }

    /** Whether such values are made up to be keys, as ids are and telephone numbers are not. */
    boolean isSurrogate() {
        return SURROGATES.contains(ending);
    }

    /** As the number of a line within its order. */
    boolean isCounter() {
        return mayCount()
                && (COUNTERS.contains(lastWord()) || (identifies() && lastWord().equals("item")));
    }

    /** A counter, or a word that may be one. */
    boolean isPosition() {
        return isCounter() || (mayCount() && POSITIONS.contains(lastWord()));
    }

    private boolean mayCount() {
        return !stem.isEmpty() && (ending.isEmpty() || ending.equals("number"));
    }

    /** As the year or the language for which a row holds. */
    boolean isDimension() {
        return !stem.isEmpty() && DIMENSIONS.contains(lastWord());
    }

    private String lastWord() {
        return stem.get(stem.size() - 1);
    }

    private static String usual(String word) {
        return SYNONYMS.getOrDefault(word, word);
    }
}
