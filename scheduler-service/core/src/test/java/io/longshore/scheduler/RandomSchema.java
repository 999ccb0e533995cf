package io.longshore.scheduler;

import io.longshore.common.plan.Plan;
import io.longshore.common.plan.Task;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * A graph shaped like a real schema: a few huge tables and many small ones, and a few tables that many refer to. Keys
 * stay in force, so each chunk of a table waits for every chunk of its parents.
 */
final class RandomSchema {

    private static final long LARGEST_MILLIS = 600_000;
    private static final long CHUNK_MILLIS = 20_000;
    private static final long SMALL_MILLIS = 100;

    private record Table(List<String> chunks, long estimate, List<Table> parents, int wave, long earliestFinish) {}

    private final List<Table> tables = new ArrayList<>();
    private final Map<String, Long> actualMillis = new HashMap<>();

    RandomSchema(int size, long seed) {
        Random random = new Random(new SplittableRandom(seed).nextLong());
        for (int i = 0; i < size; i++) {
            tables.add(randomTable(i, random));
        }
    }

    private Table randomTable(int index, Random random) {
        long millis = Math.min(LARGEST_MILLIS, Math.round(10 / Math.pow(1 - random.nextDouble(), 1.8)));
        long count = (millis + CHUNK_MILLIS - 1) / CHUNK_MILLIS;
        List<Table> parents = IntStream.range(0, index == 0 ? 0 : random.nextInt(4))
                .map(unused -> (int) (index * Math.pow(random.nextDouble(), 2)))
                .distinct()
                .mapToObj(tables::get)
                .toList();
        List<String> chunks = LongStream.range(0, count)
                .mapToObj(chunk -> "t" + index + " " + chunk)
                .toList();
        long estimate = millis / count;
        chunks.forEach(chunk -> actualMillis.put(chunk, Math.round(estimate * random.nextDouble(0.8, 1.2))));
        long start = parents.stream().mapToLong(Table::earliestFinish).max().orElse(0);
        long longest = chunks.stream().mapToLong(actualMillis::get).max().orElseThrow();
        int wave = parents.stream().mapToInt(Table::wave).max().orElse(0) + 1;
        return new Table(chunks, estimate, parents, wave, start + longest);
    }

    long millisOf(Task task) {
        return actualMillis.getOrDefault(task.id().value(), 0L);
    }

    long totalMillis() {
        return actualMillis.values().stream().mapToLong(Long::longValue).sum();
    }

    long criticalMillis() {
        return tables.stream().mapToLong(Table::earliestFinish).max().orElseThrow();
    }

    Plan byDependencies() {
        List<Plans.Draft> drafts = new ArrayList<>();
        for (Table table : tables) {
            for (String chunk : table.chunks()) {
                Plans.Draft draft = draft(table, chunk);
                table.parents().forEach(parent -> parent.chunks().forEach(draft::needs));
                drafts.add(draft);
            }
        }
        return Plans.plan(drafts);
    }

    /** The same tasks, with a barrier after each wave. */
    Plan byWaves() {
        Map<Integer, List<Table>> waves =
                tables.stream().collect(Collectors.groupingBy(Table::wave, TreeMap::new, Collectors.toList()));
        List<Plans.Draft> drafts =
                new ArrayList<>(List.of(Plans.task("wave 0").tables().millis(0)));
        waves.forEach((wave, members) -> {
            Plans.Draft barrier = Plans.task("wave " + wave).tables().millis(0);
            for (Table table : members) {
                table.chunks().forEach(chunk -> drafts.add(draft(table, chunk).needs("wave " + (wave - 1))));
                table.chunks().forEach(barrier::needs);
            }
            drafts.add(barrier);
        });
        return Plans.plan(drafts);
    }

    private static Plans.Draft draft(Table table, String chunk) {
        Plans.Draft draft = Plans.task(chunk).millis(table.estimate());
        return table.estimate() <= SMALL_MILLIS ? draft.small() : draft;
    }
}
