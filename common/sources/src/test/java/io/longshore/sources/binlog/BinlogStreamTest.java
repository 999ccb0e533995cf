package io.longshore.sources.binlog;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.address.ServerUrl;
import io.longshore.common.changes.TableScope;
import io.longshore.common.errors.Failure;
import io.longshore.sources.changes.ChangeStream;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.mysql.Binlog;
import io.longshore.sources.mysql.MySqlServer;
import io.longshore.sources.mysql.MySqlSource;
import io.longshore.testkit.FaultyProxy;
import io.longshore.testkit.MySqlKind;
import io.longshore.testkit.TestMariaDb;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class BinlogStreamTest {
    private static final Duration QUIET = Duration.ofMillis(100);

    /** The thread that would learn of the log's silence is the one that waits for the catalog. MySQL's connection has TLS. */
    @ParameterizedTest
    @EnumSource
    @Timeout(value = 2, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void aLookAtTheCatalogThatIsNeverAnsweredIsAHang(MySqlKind kind) {
        TestMariaDb direct = kind.server();
        try (FaultyProxy proxy = FaultyProxy.to(direct)) {
            String url = direct.database("DO 0").url().replace(":" + direct.port() + "/", ":" + proxy.port() + "/");
            MySqlServer server = ((MySqlSource) MySqlSource.of(ServerUrl.parse(url, Map.of()))).server();
            try (SqlSession session = server.connect();
                    ChangeStream stream = new BinlogFeed(server)
                            .stream(
                                    LogServer.of(server, session)
                                            .position(new Binlog(session).end())
                                            .text(),
                                    List.of(),
                                    TableScope.EVERYTHING)) {
                while (stream.poll().isEmpty()) {
                    LockSupport.parkNanos(QUIET.toNanos());
                }
                assertThat(stream.hang(QUIET)).isEmpty();

                proxy.hang();
                CompletableFuture<?> look =
                        CompletableFuture.runAsync(stream::shapes, work -> new Thread(work).start());
                Optional<Failure> hang = Optional.empty();
                while (hang.isEmpty()) {
                    LockSupport.parkNanos(QUIET.toNanos());
                    hang = stream.hang(QUIET);
                }
                stream.abort();

                assertThat(hang.get().kind()).isEqualTo(Failure.Kind.TRANSIENT);
                assertThat(look).failsWithin(Duration.ofSeconds(30)).withThrowableOfType(ExecutionException.class);
            }
        }
    }
}
