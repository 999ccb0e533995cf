package io.longshore.common.plan;

import static java.util.stream.Collectors.joining;

import io.longshore.common.names.TableName;
import io.longshore.common.text.Printable;
import java.util.List;
import java.util.Optional;

/** The file of what was not converted from another system, for a person to finish. Each finding carries its own part. */
public final class Leftovers {
    private Leftovers() {}

    /**
     * A warning that has a part in the file.
     *
     * @param text what the source has, or nothing if that is not known
     */
    public static Finding finding(String code, List<TableName> tables, String message, String text) {
        String part = "-- " + Printable.line(message) + '\n'
                + (text.isEmpty() ? "" : String.join("\n", Printable.lines("", text)) + '\n');
        return new Finding(code, Finding.Severity.WARNING, tables, message, Optional.empty(), Optional.of(part));
    }

    /** The source's text, and under it a translation that nobody should run unread. */
    public static String withTranslation(String text, String translation) {
        return text + "\n-- A translation to start from:\n"
                + (translation + ';').lines().map("--   "::concat).collect(joining("\n"));
    }

    public static String file(List<Finding> findings) {
        List<String> parts = findings.stream()
                .flatMap(finding -> finding.leftover().stream())
                .distinct()
                .toList();
        return parts.isEmpty() ? "-- Nothing is left to convert.\n" : String.join("\n", parts);
    }
}
