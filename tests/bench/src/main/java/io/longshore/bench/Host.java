package io.longshore.bench;

import io.longshore.embedded.InstalledPrograms;
import io.longshore.testkit.TestPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.NetworkInterface;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/** A network namespace at the far end of a link of its own. The benchmark's namespace routes between the links. */
final class Host implements AutoCloseable {
    private static final AtomicInteger HOSTS = new AtomicInteger();

    /** Seen from the benchmark. */
    enum Direction {
        FROM_HOST,
        TO_HOST
    }

    private final int number;

    /** Keeps the namespace for as long as its input is open, and so no longer than this process lives. */
    private final Process keeper;

    private Host() throws IOException {
        number = HOSTS.incrementAndGet();
        if (number == 1
                && NetworkInterface.networkInterfaces()
                        .anyMatch(link -> !link.getName().equals("lo"))) {
            throw new IllegalStateException(
                    "The benchmarks need a network of their own. Start them by tests/bench/run.");
        }
        keeper = new ProcessBuilder("unshare", "--net", "sh", "-c", "echo; exec cat").start();
        if (keeper.getInputStream().read() < 0) {
            throw new IllegalStateException("unshare could not make a network namespace.");
        }
        shell("""
                echo 1 >/proc/sys/net/ipv4/ip_forward
                ip link add $NEAR type veth peer name far netns $KEEPER
                ip address add $NET.1/30 dev $NEAR
                ip link set $NEAR up
                $ENTER ip address add $NET.2/30 dev far
                $ENTER ip link set far up
                $ENTER ip route add default via $NET.1""", Map.of());
    }

    static Host open() {
        try {
            return new Host();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Restarts a server here, and returns it as the others reach it. */
    TestPostgres take(TestPostgres server) {
        server.process().stop();
        shell(
                """
                $ENTER ip link set lo up
                echo 'host all all all scram-sha-256' >>"$DATA/pg_hba.conf"
                $ENTER setpriv --reuid="$(stat -c %u "$DATA")" env -C / \\
                    "$PG_CTL" start -w -D "$DATA" -l "$DATA/server.log" -o "-c listen_addresses=$NET.2"
                """,
                Map.of(
                        "DATA",
                        server.process().dataFolder().toString(),
                        "PG_CTL",
                        InstalledPrograms.named("pg_ctl")
                                .findFirst()
                                .orElseThrow()
                                .toString()));
        return server.reachedAt(network() + ".2", server.port());
    }

    /** Leads this host's 127.0.0.1 over its link to the benchmark's, where the embedded Kafka listens. */
    void shareLoopback() {
        shell("""
                echo 1 >/proc/sys/net/ipv4/conf/$NEAR/route_localnet
                $ENTER sh -c 'echo 1 >/proc/sys/net/ipv4/conf/far/route_localnet'""", Map.of());
    }

    /** The command that runs this one here. */
    List<String> running(List<String> command) {
        List<String> whole = new ArrayList<>(List.of("nsenter", "--net=/proc/" + keeper.pid() + "/ns/net"));
        whole.addAll(command);
        return whole;
    }

    void limit(Direction direction, long bytesPerSecond) {
        shell(
                queue(direction, "replace") + " tbf rate ${RATE}bps burst 32kb latency 50ms",
                Map.of("RATE", Long.toString(bytesPerSecond)));
    }

    void lift(Direction direction) {
        shell(queue(direction, "delete"), Map.of());
    }

    /** What the link has carried so far, with the packets' headers. */
    long bytes(Direction direction) {
        try {
            String counters = Files.readAllLines(Path.of("/proc/self/net/dev")).stream()
                    .map(String::strip)
                    .filter(line -> line.startsWith("near" + number + ':'))
                    .findFirst()
                    .orElseThrow();
            return Long.parseLong(counters.split("[: ]+", -1)[direction == Direction.FROM_HOST ? 1 : 9]);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        keeper.destroy();
    }

    private static String queue(Direction direction, String action) {
        return (direction == Direction.FROM_HOST ? "$ENTER tc qdisc %s dev far root" : "tc qdisc %s dev $NEAR root")
                .formatted(action);
    }

    /** Within the range that is set aside for benchmarks. */
    private String network() {
        return "198.18." + number;
    }

    private void shell(String script, Map<String, String> more) {
        Map<String, String> environment = new HashMap<>(more);
        environment.put("KEEPER", Long.toString(keeper.pid()));
        environment.put("ENTER", String.join(" ", running(List.of())));
        environment.put("NEAR", "near" + number);
        environment.put("NET", network());
        Timing.of("set -e; PATH=$PATH:/usr/sbin\n" + script, environment);
    }
}
