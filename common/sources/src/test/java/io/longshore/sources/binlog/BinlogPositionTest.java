package io.longshore.sources.binlog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

class BinlogPositionTest {
    /** As a target has stored it. Never edit it: a new version adds a sample. */
    private static final String VERSION_1 = """
            000012:5000000000 {"version":1,"server":"server_id 7","file":"my log.000012","created":1700000000,"offset":5000000000,\
            "gtids":"0-7-41,5-1-2","prepared":{"61,,1":["orders"]}}""";

    @Test
    void aSavedPositionIsRead() {
        BinlogPosition position = new BinlogPosition(
                1,
                "server_id 7",
                "my log.000012",
                1_700_000_000,
                5_000_000_000L,
                Optional.of("0-7-41,5-1-2"),
                Map.of("61,,1", Set.of("orders")),
                Optional.empty());

        assertThat(BinlogPosition.parse(VERSION_1)).isEqualTo(position);
        assertThat(position.text()).isEqualTo(VERSION_1);
        assertThat(BinlogPosition.pointOf(VERSION_1)).isEqualTo(position.point());
    }

    @Test
    void thatOfAnotherKindOfMirrorOrOfANewerReleaseIsNot() {
        assertThat(BinlogPosition.tryParse("0/16B3748")).isEmpty();
        assertThat(BinlogPosition.tryParse("000001:4 {\"version\":1,\"topicPrefix\":\"erp\"}"))
                .isEmpty();
        assertThatThrownBy(() -> BinlogPosition.parse(VERSION_1.replace("\"version\":1", "\"version\":2")))
                .hasMessageContaining("newer release");
    }
}
