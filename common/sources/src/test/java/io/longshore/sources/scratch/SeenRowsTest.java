package io.longshore.sources.scratch;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;

class SeenRowsTest {
    @Test
    void agreesWithASetWhileItGrows() {
        Random random = new Random(1);
        Set<String> expected = new HashSet<>();
        try (SeenRows byAddress = new SeenRows();
                SeenRows byName = new SeenRows()) {
            for (int draw = 0; draw < 40_000; draw++) {
                int table = random.nextInt(2);
                long address = ((0xFFFFFFFFL - random.nextInt(2000)) << 16) | (random.nextInt(6) * 37L);
                boolean isNew = expected.add(table + " " + address);
                assertThat(List.of(byAddress.add(table, address), byName.add(table, "row " + address)))
                        .containsOnly(isNew);
            }
        }
    }
}
