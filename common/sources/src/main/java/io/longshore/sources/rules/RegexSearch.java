package io.longshore.sources.rules;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.re2j.Matcher;
import com.google.re2j.Pattern;
import io.longshore.common.job.RowRule;
import io.longshore.common.postgres.copy.TextTest;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Whether a pattern is found in a value.
 *
 * <p>RE2/J takes linear time, but more of it than loading the row does. Yet a pattern tells few characters apart: to
 * {@code ^.+@.+$}, {@code ann17@x.org} is the same as {@code bob42@y.com}. So each ASCII character is replaced by the
 * first that the pattern cannot tell from it, and the answer for that <i>shape</i> is remembered.
 */
final class RegexSearch implements TextTest {
    private static final int ASCII = 128;
    private static final int LONGEST_SHAPE = 256;
    private static final int SLOT_BITS = 13;
    private static final int GOLDEN_RATIO = 0x9E3779B9;

    /** What may match one character: a class in brackets, an escape, or any character of the pattern. */
    private static final Pattern ATOM = Pattern.compile(
            "(?s)\\[\\^?]?(?:\\[:\\^?\\w+:]|\\\\.|[^]\\\\])*]" + "|\\\\(?:[pPx]\\{[^}]*}|[pP].|x..|[0-7]{1,3}|.)|.");

    private final Matcher matcher;
    private final byte[] representatives;
    private final byte[] shape = new byte[LONGEST_SHAPE];
    private final byte[] @Nullable [] shapes = new byte[1 << SLOT_BITS][];
    private final boolean[] answers = new boolean[1 << SLOT_BITS];

    RegexSearch(String pattern) {
        matcher = Pattern.compile(pattern).matcher("");
        representatives = representatives(pattern);
    }

    @Override
    public boolean passes(byte[] text, int from, int to) {
        int length = to - from;
        if (length > LONGEST_SHAPE) {
            return find(text, from, length);
        }
        int hash = length; // Most characters may stand as 0.
        for (int i = 0; i < length; i++) {
            byte next = representatives[text[from + i] & 0xFF];
            shape[i] = next;
            hash = 31 * hash + next;
        }
        int slot = (hash * GOLDEN_RATIO) >>> (Integer.SIZE - SLOT_BITS);
        byte[] known = shapes[slot];
        if (known == null || !Arrays.equals(known, 0, known.length, shape, 0, length)) {
            shapes[slot] = Arrays.copyOf(shape, length);
            answers[slot] = find(text, from, length);
        }
        return answers[slot];
    }

    private boolean find(byte[] text, int from, int length) {
        return matcher.reset(new String(text, from, length, UTF_8)).find();
    }

    /** Two characters are alike if each atom matches both or neither. Within {@code \Q} the atoms are not as they seem. */
    private static byte[] representatives(String pattern) {
        List<Pattern> atoms = pattern.contains("\\Q") ? List.of() : atoms(pattern);
        Map<List<Boolean>, Integer> first = new HashMap<>();
        byte[] representatives = new byte[2 * ASCII];
        for (int character = 0; character < representatives.length; character++) {
            String text = Character.toString(character);
            Integer alike = character >= ASCII || atoms.isEmpty()
                    ? null
                    : first.putIfAbsent(
                            atoms.stream().map(atom -> atom.matches(text)).toList(), character);
            representatives[character] = (byte) (alike == null ? character : alike);
        }
        return representatives;
    }

    /** Anchors look for line feeds and for words. A flag may make any atom ignore case. */
    private static List<Pattern> atoms(String pattern) {
        Set<String> atoms = new HashSet<>(Set.of("\\n"));
        for (Matcher found = ATOM.matcher(pattern); found.find(); ) {
            String atom = found.group();
            boolean single = atom.codePointCount(0, atom.length()) == 1;
            atoms.add(single ? Pattern.quote(atom) : atom.equalsIgnoreCase("\\b") ? "\\w" : atom);
        }
        boolean mayIgnoreCase = new RowRule.Regex(pattern).mayIgnoreCase();
        return atoms.stream()
                .flatMap(atom -> mayIgnoreCase ? Stream.of(atom, "(?i)" + atom) : Stream.of(atom))
                .map(Pattern::compile)
                .toList();
    }
}
