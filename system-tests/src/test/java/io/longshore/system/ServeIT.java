package io.longshore.system;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestPostgres;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ServeIT {
    private static final Pattern PRINTED_TOKEN = Pattern.compile("API token .*: (\\w+)");

    private final TestDatabase source = TestPostgres.shared().database(HeldRun.TABLES + HeldRun.ROWS);
    private final TestDatabase target = TestPostgres.shared().database(HeldRun.TABLES);
    private final ScratchFolder data = new ScratchFolder();
    private final int port = Launched.freePort();

    @AfterEach
    void deleteData() {
        data.close();
    }

    @Test
    void leavesNothingBehindWhenKilledAndKeepsItsHistory() {
        String run;
        try (Serve first = serve()) {
            Api api = awaitApi(first);
            run = api.submit("shop", "copy");
            api.awaitEnd(run, "succeeded");
            assertRefused(serve(), "in use by another longshore serve");

            List<ProcessHandle> children =
                    first.process().handle().descendants().toList();
            first.process().handle().destroyForcibly();
            awaitGone(children);
        }
        try (Serve second = serve()) {
            awaitApi(second).awaitEnd(run, "succeeded");

            List<ProcessHandle> children =
                    second.process().handle().descendants().toList();
            second.process().handle().destroy();
            assertThat(second.process().awaitExit()).isZero();
            awaitGone(children);
        }
    }

    @Test
    void usesTheKafkaThatItIsGiven() {
        try (TestKafka kafka = TestKafka.start(data.path().resolve("outside"));
                Serve serve = serve("--kafka=" + kafka.servers())) {
            Api api = awaitApi(serve);

            api.awaitEnd(api.submit("shop", "copy"), "succeeded");

            assertThat(target.contents()).isEqualTo(source.contents());
            assertThat(serve.all("broker")).isEmpty();
        }
    }

    @Test
    void refusesWhatCannotWork() throws IOException {
        assertRefused(serve("--source=" + source.url()), "--source shop=URL");
        assertRefused(serve("--source=other=" + source.url() + "?sslmode=sometimes"), "--source other");
        assertRefused(serve("--target=shop=" + target.url()), "Two connections are named shop");
        assertRefused(serve("--store=" + target.url() + "_missing"), "--store");
        assertRefused(serve("--kafka=broker"), "HOST:PORT");
        try (var taken = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
            assertRefused(serve(), "Cannot listen on port " + taken.getLocalPort());
        }
    }

    private Serve serve(String... more) {
        List<String> options = new ArrayList<>(List.of(
                "--loaders=1",
                "--port=" + port,
                "--data=" + data.path(),
                "--source=shop=" + source.url(Role.READER),
                "--target=copy=" + target.url()));
        options.addAll(List.of(more));
        return Serve.start("", options);
    }

    private Api awaitApi(Serve serve) {
        serve.process().awaitOutput(Serve.READY);
        Matcher token = PRINTED_TOKEN.matcher(serve.process().output());
        assertThat(token.find()).isTrue();
        return new Api(port, token.group(1));
    }

    /** A process that has ended but has not been reaped has no command. */
    private void awaitGone(List<ProcessHandle> children) {
        Path postmaster = data.path().resolve("history/data/postmaster.pid");
        Eventually.holds(
                "the end of every process",
                () -> children.stream().allMatch(child -> child.info().command().isEmpty())
                        && !Files.exists(postmaster));
    }

    private static void assertRefused(Serve serve, String cause) {
        try (serve) {
            assertThat(serve.process().awaitExit()).isEqualTo(2);
            assertThat(serve.process().output().replaceAll("\\s+", " "))
                    .contains(cause)
                    .doesNotContain(TestPostgres.PASSWORD, "Exception");
        }
    }
}
