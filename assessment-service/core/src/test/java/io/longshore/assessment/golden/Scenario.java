package io.longshore.assessment.golden;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.assessment.situation.LedgerState;
import io.longshore.common.job.Job;
import io.longshore.common.job.reader.JobReader;
import io.longshore.common.job.reader.Overrides;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/** A job, the schemas on its two sides, and the state that it finds. Its name is that of its golden plan. */
final class Scenario {
    enum Purpose {
        LOAD,
        VERIFY,
        CLEAN_UP,
        REPLAY,
        /** A mirror whose first load is left to its stream. */
        START_EMPTY,
        /** A mirror that has a position. */
        FOLLOW,
        FINISH
    }

    final String name;
    final String source;
    final String target;
    final Map<String, Long> targetRows = new LinkedHashMap<>();
    final Map<String, String> values = new LinkedHashMap<>();
    Purpose purpose = Purpose.LOAD;
    LedgerState ledger = Ledgers.EMPTY;
    long sourceRows = Ledgers.CHUNK.rows();
    Set<String> changed = Set.of();
    private final String keys;

    /** The keys of the job are in YAML, without its name, source and target. */
    Scenario(String name, String source, String target, String keys) {
        this.name = name;
        this.source = source;
        this.target = target;
        this.keys = keys;
    }

    Job job() {
        String url = switch (source) {
            case "csv" -> "files";
            case "mysql", "oracle" -> source + "://reader@source.invalid/shop";
            default -> "postgresql://reader@source.invalid/shop";
        };
        Overrides ends = Overrides.NONE.with("source", url).with("target", "postgresql://owner@target.invalid/shop");
        return JobReader.forCommandLine(("name: golden\n" + keys).getBytes(UTF_8), ends, Map.of())
                .job();
    }

    Scenario to(Purpose other) {
        purpose = other;
        return this;
    }

    Scenario after(LedgerState earlier) {
        ledger = earlier;
        return this;
    }

    /** Each table of the source is worth splitting, and its keys are worth rebuilding. */
    Scenario large() {
        return reading(4_000_000);
    }

    /** From each table of the source. */
    Scenario reading(long rows) {
        sourceRows = rows;
        return this;
    }

    /** The target's other tables are empty. */
    Scenario holding(long rows, String... tables) {
        for (String table : tables) {
            targetRows.put(table, rows);
        }
        return this;
    }

    /** These tables of the source no longer match the ledger's chunks. */
    Scenario changing(String... tables) {
        changed = Set.of(tables);
        return this;
    }

    /** What the target gives for a query with this text in it. Any other gives NULL. */
    Scenario answering(String partOfQuery, String value) {
        values.put(partOfQuery, value);
        return this;
    }

    @Override
    public String toString() {
        return name;
    }
}
