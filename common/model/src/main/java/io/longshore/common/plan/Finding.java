package io.longshore.common.plan;

import com.fasterxml.jackson.annotation.JsonInclude;
import io.longshore.common.names.TableName;
import java.util.List;
import java.util.Optional;

/**
 * Something that the user should know. One of severity {@code ERROR} refuses the run.
 *
 * @param fix SQL that mends it, ready to run; advice in words belongs in the message
 * @param leftover its part of the file of {@link Leftovers}
 */
public record Finding(
        String code,
        Severity severity,
        List<TableName> tables,
        String message,
        Optional<String> fix,
        @JsonInclude(JsonInclude.Include.NON_ABSENT) Optional<String> leftover) {

    /** The code of a way in which a proof has found the target to differ. */
    public static final String DIFFERENT = "DIFFERENT";

    public enum Severity {
        ERROR,
        WARNING,
        INFO
    }

    public static Finding error(String code, List<TableName> tables, String message) {
        return new Finding(code, Severity.ERROR, tables, message, Optional.empty(), Optional.empty());
    }

    public static Finding warning(String code, List<TableName> tables, String message) {
        return new Finding(code, Severity.WARNING, tables, message, Optional.empty(), Optional.empty());
    }

    public static Finding info(String code, List<TableName> tables, String message) {
        return new Finding(code, Severity.INFO, tables, message, Optional.empty(), Optional.empty());
    }

    public Finding withFix(String sql) {
        return new Finding(code, severity, tables, message, Optional.of(sql), leftover);
    }

    public boolean refuses() {
        return severity == Severity.ERROR;
    }
}
