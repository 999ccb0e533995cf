package io.longshore.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;

/** Runs the benchmarks that are named, or else the four races. Started from the project's root by {@code tests/bench/run}. */
public final class Benchmarks {
    private static final List<String> RACES = List.of("clone", "many", "fill", "keep");

    private Benchmarks() {}

    public static void main(String[] arguments) throws IOException, RunnerException {
        List<String> names = arguments.length == 0 ? RACES : List.of(arguments);
        try (Rig rig = new Rig()) {
            int rounds = Integer.parseInt(System.getenv().getOrDefault("ROUNDS", "3"));
            Races races = new Races(rig, rounds);
            Limits limits = new Limits(rig);
            for (String name : names) {
                switch (name) {
                    case "clone" -> races.intoEmpty(name, rig.shop("1"));
                    case "many" -> races.intoEmpty(name, rig.erp(1000));
                    case "fill" -> races.fill();
                    case "keep" -> races.keep();
                    case "distance" -> races.distance();
                    case "narrow" -> new NarrowLink(rig, rounds).measure();
                    case "loaders" -> Loaders.compare(rig);
                    case "growth" -> races.growth();
                    case "upsert" -> new Refreshes(rig).upsert();
                    case "sync" -> new Syncs(rig, rounds).shares();
                    case "sync-all" -> new Syncs(rig, rounds).everyRow();
                    case "sync-memory" -> new Syncs(rig, rounds).memory();
                    case "subset" -> new Subsets(rig, rounds).growth();
                    case "subset-half" -> new Subsets(rig, rounds).half();
                    case "swap" -> new Refreshes(rig).swap();
                    case "masks" -> new MaskedClones(rig, rounds).compare();
                    case "rules" -> new BadRows(rig).rules();
                    case "refusals" -> new BadRows(rig).refusals();
                    case "csv" -> new CsvRace(rig, races).run();
                    case "mariadb" -> new Migrations(rig, rounds).fromMariaDb();
                    case "sqlite" -> new SqliteRace(rig, rounds).run();
                    case "closure" -> new Closures(rig).compare();
                    case "backlog" -> new Mirrors(rig).backlog(rounds);
                    case "backlog-far" -> new Mirrors(rig).distantBacklog(rounds);
                    case "large" -> new Mirrors(rig).largeTransactions(rounds);
                    case "reload" -> new Reloads(rig, rounds).fromPostgres();
                    case "reload-mariadb" -> new Reloads(rig, rounds).fromMariaDb();
                    case "binlog" -> new BinlogBacklog(rig).compare(rounds);
                    case "lag" -> new Mirrors(rig).lag();
                    case "cutover" -> new Mirrors(rig).cutOver(rounds);
                    case "value" -> limits.largeValue();
                    case "drivers" -> Drivers.compare(rig.sources().database(), rounds);
                    case "planning" -> limits.planning();
                    case "services" -> new Services(rig).compare();
                    case "graph" ->
                        new Runner(new OptionsBuilder()
                                        .include(GraphBenchmark.class.getName())
                                        .build())
                                .run();
                    default ->
                        throw new IllegalArgumentException(
                                "There is no benchmark " + name + ". tests/bench/run lists them.");
                }
            }
            if (names.containsAll(RACES)) {
                Files.writeString(
                        Path.of("tests/bench/target/races.svg"),
                        Chart.of(RACES.stream().map(races::result).toList()));
            }
        }
    }
}
