package io.longshore.assessment.closure;

import static java.util.Objects.requireNonNull;

import io.longshore.common.json.Json;
import io.longshore.sources.scratch.ScratchFile;
import io.longshore.sources.subset.KeySeal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The names of each table's rows in the order in which they were found. All but the newest lie in a file, in blocks of at
 * most one batch. One thread writes; after {@link #flush}, any may read.
 */
final class RowLogs implements AutoCloseable {
    private static final int MOST_HELD_BYTES = 16 << 20;
    private static final int BYTES_OF_A_STRING = 48;

    private record Block(long start, int length) {}

    private final ScratchFile file = new ScratchFile();
    private final List<Log> logs = new ArrayList<>();
    private final int batchSize;
    private final KeySeal seal;
    private long heldBytes;

    RowLogs(int batchSize, KeySeal seal) {
        this.seal = seal;
        this.batchSize = batchSize;
    }

    Log open() {
        Log log = new Log();
        logs.add(log);
        return log;
    }

    void flush() {
        logs.forEach(Log::flush);
    }

    @Override
    public void close() {
        file.close();
    }

    /** Those of one table. */
    final class Log {
        private final int table = logs.size();
        private final List<Block> blocks = new ArrayList<>();

        /** The number of each block, by the place of its first name. */
        private final TreeMap<Long, Integer> firsts = new TreeMap<>();

        private List<String> held = new ArrayList<>();
        private long written;

        void add(String name) {
            held.add(name);
            heldBytes += BYTES_OF_A_STRING + name.length();
            if (held.size() == batchSize) {
                flush();
            } else if (heldBytes > MOST_HELD_BYTES) {
                RowLogs.this.flush();
            }
        }

        long size() {
            return written + held.size();
        }

        int blocks() {
            return blocks.size();
        }

        /** At least one name and at most a batch, from this place on. */
        List<String> from(long place) {
            if (place >= written) {
                return List.copyOf(held.subList((int) (place - written), held.size()));
            }
            Map.Entry<Long, Integer> first = requireNonNull(firsts.floorEntry(place));
            List<String> names = block(first.getValue());
            return names.subList((int) (place - first.getKey()), names.size());
        }

        List<String> block(int number) {
            Block block = blocks.get(number);
            return List.of(
                    Json.read(seal.open(file.read(block.start(), block.length()), table, number), String[].class));
        }

        private void flush() {
            if (held.isEmpty()) {
                return;
            }
            byte[] bytes = seal.seal(Json.write(held), table, blocks.size());
            firsts.put(written, blocks.size());
            blocks.add(new Block(file.append(bytes), bytes.length));
            written += held.size();
            heldBytes -= held.stream()
                    .mapToLong(name -> BYTES_OF_A_STRING + name.length())
                    .sum();
            held = new ArrayList<>();
        }
    }
}
