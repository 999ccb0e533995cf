package io.longshore.sources.csv.keys;

import static java.util.stream.Collectors.toSet;

import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What a column may call a row of some table. A noun is in lower case, without gaps.
 *
 * @param whole from all of its name: orderitems and orderitem
 * @param heads from the last word of a longer name: item
 * @param qualifiers from the words before that: order
 */
record Nouns(Set<String> whole, Set<String> heads, Set<String> qualifiers) {
    /** They say what sort of table or file it is, and nothing of its rows. */
    private static final Set<String> AFFIXES = Set.of(
            "t", "tb", "tbl", "table", "d", "dim", "f", "fact", "lu", "lookup", "ref", "master", "data", "dataset",
            "list", "export", "raw", "stg");

    /** Endings of plurals, with those of their singulars. A wrong guess makes a word that no column has. */
    private static final List<Map.Entry<String, String>> PLURALS = List.of(
            Map.entry("s", ""),
            Map.entry("ses", "s"),
            Map.entry("xes", "x"),
            Map.entry("zes", "z"),
            Map.entry("zzes", "z"),
            Map.entry("hes", "h"),
            Map.entry("oes", "o"),
            Map.entry("ies", "y"),
            Map.entry("ves", "f"),
            Map.entry("ves", "fe"),
            Map.entry("ses", "sis"),
            Map.entry("ices", "ex"),
            Map.entry("ices", "ix"),
            Map.entry("ones", "on"),
            Map.entry("ores", "or"),
            Map.entry("ria", "rion"),
            Map.entry("dia", "dium"),
            Map.entry("people", "person"),
            Map.entry("children", "child"),
            Map.entry("men", "man"),
            Map.entry("en", "e"),
            Map.entry("ungen", "ung"));

    private static final int SHORTEST_ABBREVIATION = 3;

    /** @param shared words that every table of the folder has in its name */
    static Nouns of(Collection<String> spellings, Set<String> shared) {
        Nouns nouns = new Nouns(new HashSet<>(), new HashSet<>(), new HashSet<>());
        for (String spelling : spellings) {
            List<String> all = Heading.words(spelling);
            List<String> telling = all.stream()
                    .filter(word -> !AFFIXES.contains(word) && !shared.contains(word) && !Heading.isNumber(word))
                    .toList();
            nouns.whole.addAll(forms(all));
            nouns.whole.addAll(forms(telling));
            if (telling.size() > 1) {
                nouns.heads.addAll(forms(telling.subList(telling.size() - 1, telling.size())));
                nouns.qualifiers.addAll(forms(telling.subList(0, telling.size() - 1)));
            }
        }
        return nouns;
    }

    /** As cust, emp and dept do. */
    static boolean abbreviates(String word, String noun) {
        int length = word.length();
        return length >= SHORTEST_ABBREVIATION
                && length < noun.length()
                && noun.startsWith(word.substring(0, Math.max(SHORTEST_ABBREVIATION, length - 1)))
                && (noun.startsWith(word) || noun.endsWith(word.substring(length - 1)));
    }

    boolean contain(String word) {
        return !word.isEmpty() && whole.stream().anyMatch(noun -> noun.contains(word));
    }

    private static Set<String> forms(List<String> words) {
        String name = String.join("", words);
        return Stream.concat(
                        Stream.of(name),
                        PLURALS.stream()
                                .filter(plural -> name.endsWith(plural.getKey()))
                                .map(plural -> name.substring(
                                                0,
                                                name.length() - plural.getKey().length())
                                        + plural.getValue()))
                .filter(form -> !form.isEmpty())
                .collect(toSet());
    }
}
