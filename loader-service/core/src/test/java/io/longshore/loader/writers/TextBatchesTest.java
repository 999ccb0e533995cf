package io.longshore.loader.writers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class TextBatchesTest {
    private final List<List<String>> columns = new ArrayList<>();
    private final TextBatches batches =
            new TextBatches(batch -> batch.forEach(column -> columns.add(Arrays.asList(column))), 20);

    @Test
    void rowsMayBeSplitAtAnyByte() {
        byte[] rows = "\\N\té\\t\\\\N\n\t\\n\n".getBytes(UTF_8);

        for (int i = 0; i < rows.length; i++) {
            batches.accept(rows, i, 1);
        }
        batches.flush();

        assertThat(columns).containsExactly(Arrays.asList(null, ""), List.of("é\t\\N", "\n"));
    }

    @Test
    void aRowThatCannotBeHeldIsRefused() {
        byte[] row = ("x".repeat(21) + "\n").getBytes(UTF_8);

        assertThatThrownBy(() -> batches.accept(row, 0, row.length)).hasMessageContaining("writer: copy");
    }
}
