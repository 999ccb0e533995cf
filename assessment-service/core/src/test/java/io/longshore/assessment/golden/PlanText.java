package io.longshore.assessment.golden;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A plan as an outline for a diff, with SQL on its own lines. It is made from the plan's JSON, so a new field shows by
 * itself. What is absent, empty or false is left out.
 */
final class PlanText {
    private static final int WIDTH = 140;
    private static final int MOST_LINES = 200;
    private static final int MOST_NUMBERS = 4;
    private static final Pattern WORDS = Pattern.compile("[\\w.]+( [\\w.]+)*");

    private PlanText() {}

    static String of(Object plan) {
        return block(StableJson.OF_PLANS.valueToTree(plan), "");
    }

    private static String block(JsonNode node, String indent) {
        String inner = indent + "  ";
        if (node.isArray()) {
            return node.valueStream()
                    .map(element -> indent
                            + (element.isObject() && !fitsALine(element)
                                    ? "- " + block(element, inner).stripLeading()
                                    : "-" + value(element, inner)))
                    .collect(joining());
        }
        return node.propertyStream()
                .filter(field -> !isFalse(field.getValue()))
                .map(field -> indent + field.getKey() + ':' + value(field.getValue(), inner))
                .collect(joining());
    }

    private static String value(JsonNode node, String indent) {
        if (node.isTextual() && node.asText().contains("\n")) {
            return shortened(node.asText())
                    .map(line -> line.isEmpty() ? "" : indent + line)
                    .collect(joining("\n", node.asText().endsWith("\n") ? " |\n" : " |-\n", "\n"));
        } else if (node.isTextual() && !node.asText().isBlank()) {
            return ' ' + node.asText() + '\n';
        }
        if (node.isArray() && node.size() > MOST_NUMBERS && node.get(0).isNumber()) {
            return " %d numbers, from %s to %s\n".formatted(node.size(), node.get(0), node.get(node.size() - 1));
        }
        return node.isValueNode() || fitsALine(node) ? ' ' + line(node) + '\n' : '\n' + block(node, indent);
    }

    /** A swap carries a query of hundreds of lines. Its digest shows that it has changed, and its own file shows how. */
    private static Stream<String> shortened(String text) {
        List<String> lines = text.lines().toList();
        if (lines.size() <= MOST_LINES) {
            return lines.stream();
        }
        String gap = "... " + lines.size() + " lines in all, with the digest " + SavedServer.digest(text);
        return Stream.of(lines.subList(0, 3), List.of(gap), lines.subList(lines.size() - 3, lines.size()))
                .flatMap(List::stream);
    }

    private static boolean fitsALine(JsonNode node) {
        String line = line(node);
        return line.length() <= WIDTH && !line.contains("\\n");
    }

    private static String line(JsonNode node) {
        if (node.isArray()) {
            return node.valueStream().map(PlanText::line).collect(joining(", ", "[", "]"));
        } else if (node.isObject()) {
            return node.propertyStream()
                    .filter(field -> !isFalse(field.getValue()))
                    .map(field -> field.getKey() + ": " + line(field.getValue()))
                    .collect(joining(", ", "{", "}"));
        }
        return WORDS.matcher(node.asText()).matches() ? node.asText() : node.toString();
    }

    private static boolean isFalse(JsonNode node) {
        return node.isBoolean() && !node.asBoolean();
    }
}
