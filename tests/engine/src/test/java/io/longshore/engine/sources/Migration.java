package io.longshore.engine.sources;

import io.longshore.engine.Call;
import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A source of any kind, a target, and the commands between them. */
record Migration(String source, TestDatabase target, Role role) {
    /** With a new target, in which the script has run. */
    static Migration of(String source, String targetScript) {
        return new Migration(source, TestPostgres.shared().database(targetScript), Role.OWNER);
    }

    Migration as(Role other) {
        return new Migration(source, target, other);
    }

    /** Must succeed. */
    Call run(String... keys) {
        return call("run", keys).exits(0);
    }

    Call call(String command, String... keys) {
        try {
            Path job = Files.createTempFile("longshore-job-", ".yaml");
            try {
                Files.writeString(job, String.join("\n", keys));
                return Call.of(
                        action -> () -> {},
                        Map.of("LONGSHORE_MASK_SECRET", "a secret for migrations"),
                        List.of(command, job, "--source", source, "--target", target.url(role), "--json"));
            } finally {
                Files.delete(job);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The messages of a report's findings with this code. */
    static List<String> findings(Call call, String code) {
        List<String> messages = new ArrayList<>();
        call.json().get("findings").forEach(finding -> {
            if (finding.get("code").asText().equals(code)) {
                messages.add(finding.get("message").asText());
            }
        });
        return messages;
    }

    /** Each column as {@code name type}, with NOT NULL and its default. */
    List<String> columns(String table) {
        return target.query("""
                SELECT concat_ws(' ', attname, format_type(atttypid, atttypmod), CASE WHEN attnotnull THEN 'NOT NULL' END,
                                 CASE WHEN attidentity <> '' THEN 'IDENTITY' END, '= ' || pg_get_expr(adbin, adrelid))
                FROM pg_attribute LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
                WHERE attrelid = '%s'::regclass AND attnum > 0 ORDER BY attnum""".formatted(table));
    }

    /** Every constraint but NOT NULL, and every other index, as the target describes it. */
    List<String> rules() {
        return target.query("""
                SELECT conname || ' ' || pg_get_constraintdef(oid) COLLATE "C" FROM pg_constraint
                WHERE connamespace = 'public'::regnamespace AND contype <> 'n'
                UNION ALL SELECT indexname || regexp_replace(indexdef, '^CREATE( UNIQUE)? INDEX \\S+ ON \\S+( USING btree)?', '\\1') FROM pg_indexes
                WHERE schemaname = 'public' AND indexname NOT IN (SELECT conname FROM pg_constraint WHERE contype IN ('p', 'u'))
                ORDER BY 1""");
    }
}
