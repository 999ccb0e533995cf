package io.longshore.common.job.reader;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.longshore.common.text.Words;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.snakeyaml.engine.v2.common.FlowStyle;
import org.snakeyaml.engine.v2.common.ScalarStyle;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.nodes.ScalarNode;
import org.snakeyaml.engine.v2.nodes.SequenceNode;
import org.snakeyaml.engine.v2.nodes.Tag;

/**
 * One value of a job. Its key decides what type it has, not YAML's guess: a table may be named {@code no} or
 * {@code 007}, and a number may be quoted. Each way to read it reports a mistake and gives nothing if it does not fit.
 *
 * @param label its key as messages name it: {@code tables.account.mode}, or {@code --mode}
 */
record Value(Node node, String label, ReadContext context) {
    /** In characters, for every key and every value but SQL. */
    static final int LONGEST = 4096;

    private static final Pattern VARIABLE = Pattern.compile("(\\$?)\\$\\{([A-Za-z_]\\w*)(:?[-=?][^}]{0,200}+)?}");
    private static final Pattern DURATION_PART = Pattern.compile("\\G(\\d{1,6}(?:\\.\\d{1,3})?) ?(ms|s|min|m|h|d) ?");
    private static final Map<String, Integer> MILLISECONDS =
            Map.of("ms", 1, "s", 1000, "m", 60_000, "min", 60_000, "h", 3_600_000, "d", 86_400_000);

    static Value flag(String key, List<String> texts, ReadContext context) {
        List<Node> nodes = texts.stream()
                .<Node>map(text -> new ScalarNode(Tag.STR, text, ScalarStyle.DOUBLE_QUOTED))
                .toList();
        Node node = nodes.size() == 1 ? nodes.get(0) : new SequenceNode(Tag.SEQ, nodes, FlowStyle.FLOW);
        return new Value(node, "--" + key, context);
    }

    /** Zero for a flag. */
    static int lineOf(Node node) {
        return node.getStartMark().map(mark -> mark.getLine() + 1).orElse(0);
    }

    /** An explicit null means the default. A value left blank does not: it is more likely forgotten. */
    boolean isNull() {
        return isPlain("null") || isPlain("~");
    }

    Optional<String> text() {
        return text(LONGEST);
    }

    Optional<String> text(int longest) {
        return sql().flatMap(text -> within(longest, text));
    }

    /** Text that may be as long as the job. */
    Optional<String> sql() {
        if (!(node instanceof ScalarNode scalar)) {
            return reject("must be a single value. Put it in quotes if it starts with { or [, or holds \": \".");
        }
        return expand(scalar.getValue()).flatMap(text -> {
            if (text.isBlank() || isNull()) {
                return reject("is empty. Give it a value, or remove it.");
            }
            if (text.indexOf('\0') >= 0) {
                return reject("holds a zero byte. Remove it.");
            }
            return scalar.isPlain() && "“”‘’".indexOf(text.charAt(0)) >= 0
                    ? reject("is in curly quotes. Use straight ones.")
                    : Optional.of(text.strip());
        });
    }

    /** For text in which spaces count, and which may be empty. */
    Optional<String> verbatim() {
        return node instanceof ScalarNode scalar
                ? expand(scalar.getValue()).flatMap(text -> within(LONGEST, text))
                : text();
    }

    Optional<String> matching(String pattern, String complaint) {
        return text().flatMap(text -> text.matches(pattern) ? Optional.of(text) : reject(complaint));
    }

    Optional<Boolean> yesOrNo() {
        return parse("true or false", text -> switch (text) {
            case "true", "yes", "on" -> Optional.of(true);
            case "false", "no", "off" -> Optional.of(false);
            default -> Optional.empty();
        });
    }

    Optional<Integer> number(int least, int most) {
        return parse(
                "a whole number from " + least + " to " + most,
                text -> Optional.of(text)
                        .filter(digits -> digits.matches("[+-]?\\d{1,9}(\\.0)?"))
                        .map(digits -> new BigDecimal(digits).intValueExact())
                        .filter(number -> number >= least && number <= most));
    }

    <E extends Enum<E>> Optional<E> word(List<E> allowed) {
        return oneOf(allowed, Words::of);
    }

    /** The words are in lower case. */
    <T> Optional<T> oneOf(List<T> allowed, Function<T, String> word) {
        return parse(
                "one of " + allowed.stream().map(word).collect(joining(", ")),
                text -> allowed.stream()
                        .filter(each -> word.apply(each).equals(text))
                        .findFirst());
    }

    Optional<Duration> duration() {
        return parse("a duration above zero, such as 500ms, 8s, 5m or 1h30m", text -> {
            double milliseconds = 0;
            int end = 0;
            for (Matcher part = DURATION_PART.matcher(text); part.find(); end = part.end()) {
                milliseconds += Double.parseDouble(part.group(1)) * requireNonNull(MILLISECONDS.get(part.group(2)));
            }
            return end == text.length() && milliseconds >= 1
                    ? Optional.of(Duration.ofMillis(Math.round(milliseconds)))
                    : Optional.empty();
        });
    }

    /** The items of a list; anything else is a list of one. */
    List<Value> items() {
        if (node instanceof SequenceNode sequence) {
            return sequence.getValue().stream()
                    .map(item -> new Value(item, label, context))
                    .toList();
        }
        return List.of(this);
    }

    <T> List<T> list(Function<Value, Optional<T>> reader) {
        return items().stream().map(reader).flatMap(Optional::stream).toList();
    }

    <T> Optional<T> section(Function<Section, T> builder) {
        return keys().map(section -> section.read(builder));
    }

    Optional<Section> keys() {
        Section section = new Section(context, label + '.', lineOf(node));
        if (node instanceof MappingNode mapping) {
            section.add(mapping);
        } else if (!isNull() && !isPlain("")) {
            return reject("must hold keys with values, each written as \"key: value\".");
        }
        return Optional.of(section);
    }

    <T> Optional<T> reject(String complaint) {
        context.report(lineOf(node), label + ' ' + complaint);
        return Optional.empty();
    }

    /** Quotes a single value as written, not as expanded: a variable may hold a secret. */
    <T> Optional<T> rejectAsNot(String wanted) {
        Optional<String> written = ReadContext.quotable(((ScalarNode) node).getValue());
        return reject(
                "must be " + wanted + written.map(quoted -> ", not " + quoted).orElse("") + '.');
    }

    private Optional<String> within(int longest, String text) {
        return text.length() <= longest
                ? Optional.of(text)
                : reject("is longer than " + longest + " characters. Shorten it.");
    }

    private <T> Optional<T> parse(String wanted, Function<String, Optional<T>> parser) {
        return text().flatMap(
                        text -> parser.apply(text.toLowerCase(Locale.ROOT)).or(() -> rejectAsNot(wanted)));
    }

    private boolean isPlain(String text) {
        return node instanceof ScalarNode scalar
                && scalar.isPlain()
                && scalar.getValue().equals(text);
    }

    /** Expands after parsing, so that nothing in a variable can change the shape of the job. */
    Optional<String> expand(String text) {
        if (context.environment().isEmpty() || lineOf(node) == 0) {
            return Optional.of(text);
        }
        Map<String, String> environment = context.environment().get();
        List<String> complaints = new ArrayList<>();
        String expanded = VARIABLE.matcher(text).replaceAll(variable -> {
            String name = variable.group(2);
            if (!variable.group(1).isEmpty()) {
                return Matcher.quoteReplacement(variable.group().substring(1));
            }
            if (variable.group(3) != null) {
                complaints.add("gives ${" + name + "} a default, which is not supported. Set the variable instead.");
            } else if (!environment.containsKey(name)) {
                complaints.add(
                        "uses ${" + name + "}, which is not set. Export it, or write $${" + name + "} for the text.");
            }
            return Matcher.quoteReplacement(environment.getOrDefault(name, ""));
        });
        complaints.forEach(this::reject);
        return complaints.isEmpty() ? Optional.of(expanded) : Optional.empty();
    }
}
