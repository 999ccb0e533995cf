package io.longshore.bench;

import static java.util.Objects.requireNonNull;
import static java.util.function.Predicate.not;

import io.longshore.testkit.FaultyProxy;
import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Has the contenders take turns at one load, and reports the median of each. */
final class Races {
    private static final boolean WITHOUT_PEERS = "none".equals(System.getenv("PEERS"));
    private static final Duration ADDED_EACH_WAY = Duration.ofMillis(10);

    /** Deleting the files of a database with this many tables would slow the next contender. */
    private static final int MANY_TABLES = 100;

    /** The median of each contender, by name. */
    record Result(String race, Map<String, Timing> medians) {
        static Result of(String race, Map<String, List<Timing>> timings) {
            Map<String, Timing> medians = new LinkedHashMap<>();
            timings.forEach((name, all) -> medians.put(
                    name,
                    all.stream()
                            .sorted(Comparator.comparingDouble(Timing::seconds))
                            .toList()
                            .get(all.size() / 2)));
            return new Result(race, medians);
        }

        double ratio() {
            double fastestPeer = medians.entrySet().stream()
                    .filter(entry -> !entry.getKey().equals(Contender.LONGSHORE))
                    .mapToDouble(entry -> entry.getValue().seconds())
                    .min()
                    .orElse(Double.NaN);
            return requireNonNull(medians.get(Contender.LONGSHORE)).seconds() / fastestPeer;
        }
    }

    private final Rig rig;
    private final int rounds;
    private final Map<String, Result> results = new HashMap<>();

    Races(Rig rig, int rounds) {
        this.rig = rig;
        this.rounds = rounds;
    }

    Result result(String race) {
        return requireNonNull(results.get(race));
    }

    void intoEmpty(String race, TestDatabase source) {
        race(race, source, cloners(), rig.targets()::database, TestDatabase::url);
    }

    void fill() {
        TestDatabase source = rig.shop("1");
        race(
                "fill",
                source,
                List.of(Contender.RESTORE_UNCHECKED, Contender.longshore(Role.OWNER)),
                () -> rig.targets().like(source),
                TestDatabase::url);
    }

    void keep() {
        TestDatabase source = rig.shop("0.3");
        race(
                "keep",
                source,
                List.of(Contender.BY_HAND, Contender.longshore(Role.WRITER)),
                () -> rig.targets().like(source),
                TestDatabase::url);
    }

    /** A pipe makes every round trip of {@code pg_restore} in turn, for many minutes, so it is left out. */
    void distance() {
        try (FaultyProxy toSource = FaultyProxy.to(rig.sources());
                FaultyProxy toTarget = FaultyProxy.to(rig.targets())) {
            toSource.delay(ADDED_EACH_WAY);
            toTarget.delay(ADDED_EACH_WAY);
            race(
                    "distance",
                    rig.erp(1000),
                    cloners().stream().filter(not(Contender.PIPE::equals)).toList(),
                    rig.targets()::database,
                    (database, role) ->
                            database.url(role, database.server().equals(rig.sources()) ? toSource : toTarget));
        }
    }

    /** The shop at ten times the size, beside one peer. */
    void growth() {
        List<Contender> pair = List.of(Contender.pgcopydb().orElse(Contender.RESTORE), Contender.longshore(Role.OWNER));
        for (String scale : List.of("1", "10")) {
            race("scale " + scale, rig.shop(scale), pair, rig.targets()::database, TestDatabase::url);
        }
    }

    private static List<Contender> cloners() {
        return Stream.of(
                        Stream.of(Contender.PIPE, Contender.RESTORE),
                        Contender.pgcopydb().stream(),
                        Stream.of(Contender.longshore(Role.OWNER)))
                .flatMap(Function.identity())
                .toList();
    }

    void race(
            String race,
            TestDatabase source,
            List<Contender> contenders,
            Supplier<TestDatabase> targets,
            BiFunction<TestDatabase, Role, String> url) {
        Map<String, List<Timing>> timings = new LinkedHashMap<>();
        List<Contender> turns = new ArrayList<>(contenders);
        turns.removeIf(contender -> WITHOUT_PEERS && !contender.name().equals(Contender.LONGSHORE));
        for (int round = 0; round < rounds; round++) {
            for (Contender contender : turns) {
                TestDatabase target = targets.get();
                target.sql("CHECKPOINT");
                timings.computeIfAbsent(contender.name(), unused -> new ArrayList<>())
                        .add(contender.time(
                                url.apply(source, contender.reader()), url.apply(target, contender.writer())));
                rig.requireCopy(source, target, contender.name());
                if (source.count("pg_stat_user_tables") < MANY_TABLES) {
                    rig.drop(target);
                }
            }
            Collections.rotate(turns, 1);
        }
        results.put(race, Result.of(race, timings));
        print(result(race));
    }

    static void print(Result result) {
        result.medians()
                .forEach((name, timing) ->
                        System.out.printf(Locale.ROOT, "%-9s %6.1f s  %s%n", result.race(), timing.seconds(), name));
        Timing ours = requireNonNull(result.medians().get(Contender.LONGSHORE));
        System.out.printf(
                Locale.ROOT,
                "%-9s %.2f of the fastest peer; %.0f%% of %.1f s of CPU; %d MB resident%n%n",
                result.race(),
                result.ratio(),
                100 * ours.ownCpuSeconds() / ours.allCpuSeconds(),
                ours.allCpuSeconds(),
                ours.peakMegabytes());
    }
}
