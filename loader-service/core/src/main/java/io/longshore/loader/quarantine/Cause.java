package io.longshore.loader.quarantine;

import io.longshore.common.errors.Failure;
import io.longshore.common.quarantine.RejectionPolicy;
import io.longshore.sources.rules.RowRules;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * Why a row is rejected.
 *
 * @param rule the record's {@code ruleId}
 * @param column the target's, where a source names the one at fault
 */
public record Cause(String rule, String reason, Optional<String> column) {
    static final String SOURCE = "source";
    static final String NARROWING = "narrowing";
    static final String NOT_NULL = "notNull";
    static final String UNIQUE = "unique";
    static final String FOREIGN_KEY = "foreignKey";
    static final String TRIGGER = "trigger";

    /** A line of a batch means nothing to a person. */
    private static final Pattern LINE = Pattern.compile("\\(COPY .*?, line \\d+(?:, (column .*)|: .*)?\\)$");

    public Cause(String rule, String reason) {
        this(rule, reason, Optional.empty());
    }

    public static Cause of(RowRules.Breach breach) {
        return new Cause(breach.rule().id(), breach.reason());
    }

    /** Empty unless the target's error is the fault of a row, so that it may take the others. */
    public static Optional<Cause> of(Failure failure, RejectionPolicy policy) {
        String reason = LINE.matcher(failure.message().replaceFirst("^on the target: ", ""))
                .replaceFirst(line -> line.group(1) == null ? "" : "($1)")
                .strip();
        String rule = switch (failure.code()) {
            case "23502" -> NOT_NULL;
            case "23503" -> FOREIGN_KEY;
            case "23505", "23P01" -> UNIQUE;
            case "54000" -> "size";
            case "42501" -> policy.is(RejectionPolicy.Trait.POLICED) ? "policy" : "";
            // The input functions of some types, such as tsquery and regclass, raise these.
            case "42601", "42602", "42704", "42P01", "XX000" -> reason.contains(" (column ") ? "type" : "";
            default -> ofClass(failure.code());
        };
        return rule.isEmpty() ? Optional.empty() : Optional.of(new Cause(rule, reason));
    }

    private static String ofClass(String code) {
        return switch (code.substring(0, Math.min(2, code.length()))) {
            case "22" -> "type";
            case "23" -> "check";
            case "P0" -> TRIGGER;
            default -> "";
        };
    }
}
