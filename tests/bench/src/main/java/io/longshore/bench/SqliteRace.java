package io.longshore.bench;

import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestSqlite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** SQLite to PostgreSQL, beside pgloader. {@code SCALE} multiplies the 1.95 million rows. */
final class SqliteRace {
    private static final Map<String, Long> ROWS =
            Map.of("product", 25_000L, "customer", 50_000L, "order_header", 375_000L, "order_line", 1_500_000L);
    private static final Contender PGLOADER = new Contender(
            "pgloader",
            "pgloader \"sqlite://$SRC\" \"$DST\" && vacuumdb -q -Z -j4 \"$DST\"",
            Role.READER,
            Role.POSTGRES);

    private final Rig rig;
    private final int rounds;
    private final double scale = Double.parseDouble(System.getenv().getOrDefault("SCALE", "1"));

    SqliteRace(Rig rig, int rounds) {
        this.rig = rig;
        this.rounds = rounds;
    }

    void run() throws IOException {
        String script = Pattern.compile("\\{(\\d+)}")
                .matcher(Files.readString(Path.of("tests/bench/shop-sqlite.sql")))
                .replaceAll(rows -> Long.toString(scaled(Long.parseLong(rows.group(1)))));
        Path folder = Files.createTempDirectory("longshore-bench-");
        TestSqlite source = TestSqlite.in(folder, script);
        try {
            Races.print(Races.Result.of("sqlite", race(source)));
        } finally {
            Files.delete(source.path());
            Files.delete(folder);
        }
    }

    private Map<String, List<Timing>> race(TestSqlite source) {
        Map<String, List<Timing>> timings = new LinkedHashMap<>();
        List<Contender> turns = new ArrayList<>(List.of(PGLOADER, Contender.longshore(Role.OWNER)));
        for (int round = 0; round < rounds; round++) {
            for (Contender contender : turns) {
                TestDatabase target = rig.targets().database();
                target.sql("CHECKPOINT");
                timings.computeIfAbsent(contender.name(), unused -> new ArrayList<>())
                        .add(contender.time(source.address(), target.url(contender.writer())));
                requireCopy(target, contender);
                rig.drop(target);
            }
            Collections.rotate(turns, 1);
        }
        return timings;
    }

    /** pgloader's exit code does not tell whether it has finished. */
    private void requireCopy(TestDatabase target, Contender by) {
        boolean whole = target.count("pg_constraint WHERE contype = 'f' AND connamespace = 'public'::regnamespace") == 3
                && ROWS.entrySet().stream().allMatch(table -> target.count(table.getKey()) == scaled(table.getValue()));
        if (!whole) {
            throw new IllegalStateException(by.name() + " did not bring every row and key");
        }
    }

    private long scaled(long rows) {
        return Math.round((double) rows * scale);
    }
}
