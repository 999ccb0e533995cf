package io.longshore.sources.binlog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.longshore.common.address.ServerUrl;
import io.longshore.sources.mysql.MySqlSource;
import io.longshore.testkit.Certificates;
import io.longshore.testkit.TestMariaDb;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import javax.net.ssl.SSLException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The replica's connection is the mirror's own, so it must be as careful as the driver's. */
class DumpTest {

    @Test
    void itChecksAsMuchOfACertificateAsTheUrlAsks(@TempDir Path folder) {
        TestMariaDb server = TestMariaDb.mysql();
        TestMariaDb.Database source = server.database("DO 0");
        String own = "ssl-ca=" + server.file("ca.pem");
        Path stranger = folder.resolve("stranger.pem");
        Certificates.write(
                "stranger",
                "IP:127.0.0.1",
                stranger.toString(),
                folder.resolve("key.pem").toString());

        assertThat(firstEvent(source, "ssl-mode=required").type()).isEqualTo(Event.ROTATE);
        assertThat(firstEvent(source, own).type()).isEqualTo(Event.ROTATE);
        for (String refused : List.of("ssl-ca=" + stranger, "ssl-mode=verify_ca", "ssl-mode=verify_identity&" + own)) {
            assertThatThrownBy(() -> firstEvent(source, refused)).as(refused).hasCauseInstanceOf(SSLException.class);
        }
    }

    @Test
    void itSendsNoPasswordWithoutTls() {
        TestMariaDb.mysql().user("unseen", "REPLICATION SLAVE ON *.*");
        TestMariaDb.Database source = TestMariaDb.mysql().database("DO 0");

        assertThatThrownBy(() -> firstEvent(source.url("unseen") + "?ssl-mode=disabled"))
                .hasMessageContaining("only under TLS");
        assertThatThrownBy(() -> firstEvent(TestMariaDb.shared().database("DO 0"), "ssl-mode=required"))
                .hasMessageContaining("offers no TLS");
    }

    private static Event firstEvent(TestMariaDb.Database source, String parameters) {
        return firstEvent(source.url() + '?' + parameters);
    }

    private static Event firstEvent(String url) {
        try (Dump dump = new Dump(((MySqlSource) MySqlSource.of(ServerUrl.parse(url, Map.of()))).server())) {
            dump.from("", BinlogPosition.FIRST_OFFSET);
            return new Events(dump).next();
        }
    }
}
