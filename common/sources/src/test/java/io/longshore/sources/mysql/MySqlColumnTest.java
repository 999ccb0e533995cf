package io.longshore.sources.mysql;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.names.TableName;
import io.longshore.common.postgres.session.RowSink;
import io.longshore.common.postgres.session.UnfitRow;
import io.longshore.common.read.Decoding;
import io.longshore.common.read.Read;
import io.longshore.common.read.Slice;
import io.longshore.sources.catalog.BuiltInTypes;
import io.longshore.sources.values.RowEncoder;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

class MySqlColumnTest {
    @Test
    void anUnknownTypeIsNotTakenForText() {
        assertThat(column("tensor").knownFormat()).isEmpty();
        assertThat(column("inet6").knownFormat()).contains(ValueFormat.PLAIN);
    }

    @Test
    void anUnsignedBigintThatDebeziumHasWrappedAroundIsNotTakenForANegativeOne() {
        assertThat(intoBigint("bigint(20) unsigned", "-1"))
                .startsWith("refused")
                .contains("18446744073709551615");
        assertThat(intoBigint("bigint(20) unsigned", "7")).isEqualTo("7\n");
        assertThat(intoBigint("bigint(20)", "-1")).isEqualTo("-1\n");
    }

    private static String intoBigint(String declared, String sent) {
        Decoding.Field field = new Decoding.Field("c", BuiltInTypes.BIGINT, BuiltInTypes.BIGINT, Set.of());
        StringBuilder written = new StringBuilder();
        RowEncoder row = new RowEncoder(
                Read.decoded(new TableName("s", "t"), Slice.WHOLE, List.of(), new Decoding("", List.of(field))),
                new RowSink() {
                    @Override
                    public void accept(byte[] bytes, int offset, int length, int rows) {
                        written.append(new String(bytes, offset, length, UTF_8));
                    }

                    @Override
                    public void refuse(UnfitRow unfit) {
                        written.append("refused ").append(unfit.values());
                    }
                });
        column(declared).format().encode(new RawRow(sent.getBytes(UTF_8)), field, row);
        row.endRow();
        row.finish();
        return written.toString();
    }

    private static MySqlColumn column(String declared) {
        return new MySqlColumn(
                "c", declared.replaceFirst("\\(.*", ""), declared, 0, 0, 0, Optional.empty(), false, "", "");
    }
}
