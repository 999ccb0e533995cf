package io.longshore.bench;

import static io.longshore.bench.Host.Direction.TO_HOST;

import io.longshore.testkit.FreePorts;
import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.function.UnaryOperator;

/** Whether the services scale: one loader and then three, each at the end of a limited link of its own. */
final class Loaders implements AutoCloseable {
    private static final long BYTES_PER_SECOND = 40_000_000 / 8;
    private static final List<String> JAVA =
            List.of("java", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Xms64m", "-jar");

    private final Rig rig;
    private final Api api = new Api();
    private final Path kafkaData = Files.createTempDirectory("longshore-bench-");
    private final Map<String, String> environment = new HashMap<>();
    private final List<Process> processes = new ArrayList<>();
    private final List<Host> hosts = new ArrayList<>();
    private int connections;

    private Loaders(Rig rig) throws IOException {
        this.rig = rig;
    }

    static void compare(Rig rig) throws IOException {
        try (Loaders loaders = new Loaders(rig)) {
            loaders.compare();
        }
    }

    private void compare() throws IOException {
        TestDatabase source = rig.shop("0.3");
        TestDatabase small = rig.erp(100);
        TestDatabase warmUp = rig.targets().database();
        connect("source", small, Role.READER);
        connect("target", warmUp, Role.OWNER);
        TestDatabase byOne = rig.targets().database();
        TestDatabase byThree = rig.targets().database();
        connect("source", source, Role.READER);
        connect("target", byOne, Role.OWNER);
        connect("target", byThree, Role.OWNER);
        startKafka();
        startService("assessment", "assessment", UnaryOperator.identity(), Map.of());
        startService(
                "scheduler",
                "scheduler",
                UnaryOperator.identity(),
                Map.of(
                        "QUARKUS_HTTP_PORT", Integer.toString(api.port()),
                        "LONGSHORE_API_TOKEN", api.token(),
                        "LONGSHORE_STORE_URL", rig.targets().database().url()));
        load(1, small, warmUp);
        Traffic one = load(1, source, byOne);
        Traffic three = load(3, source, byThree);
        System.out.printf(
                Locale.ROOT,
                "loaders   three move %.2f times what one does until the last row, and %.2f times over the whole run%n%n",
                one.lastRow().seconds() / three.lastRow().seconds(),
                one.end().seconds() / three.end().seconds());
    }

    private Traffic load(int loaders, TestDatabase source, TestDatabase target) throws IOException {
        while (hosts.size() < loaders) {
            Host host = Host.open();
            hosts.add(host);
            host.shareLoopback();
            host.limit(TO_HOST, BYTES_PER_SECOND);
            String name = "loader-" + hosts.size();
            startService(name, "loader", host::running, Map.of("LONGSHORE_LOADER_NAME", name));
        }
        api.awaitLoaders(loaders);
        Traffic traffic = Traffic.during(
                () -> api.load("source-" + source.name(), "target-" + target.name()),
                () -> hosts.stream().mapToLong(host -> host.bytes(TO_HOST)).sum());
        rig.requireCopy(source, target, "The services");
        System.out.printf(
                Locale.ROOT,
                "loaders   %d: last row at %.1f s of %.1f s; percent of the links in each second: %s%n",
                loaders,
                traffic.lastRow().seconds(),
                traffic.end().seconds(),
                traffic.bySecond().stream()
                        .map(bytes -> 100 * bytes / (loaders * BYTES_PER_SECOND))
                        .toList());
        return traffic;
    }

    private void connect(String role, TestDatabase database, Role user) {
        String prefix = "LONGSHORE_CONNECTIONS_" + connections++ + "__";
        environment.putAll(Map.of(
                prefix + "NAME",
                role + '-' + database.name(),
                prefix + "ROLE",
                role,
                prefix + "URL",
                database.url(user)));
    }

    private void startKafka() throws IOException {
        int port = FreePorts.take();
        String password = UUID.randomUUID().toString().replace("-", "");
        start(
                "kafka",
                java("cli/broker/target/longshore-broker.jar"),
                Map.of(
                        "LONGSHORE_BROKER_DATA", kafkaData.toString(),
                        "LONGSHORE_BROKER_PORT", Integer.toString(port),
                        "LONGSHORE_BROKER_CONTROLLER_PORT", Integer.toString(FreePorts.take()),
                        "LONGSHORE_BROKER_PASSWORD", api.token(),
                        "LONGSHORE_BROKER_SERVICES_PASSWORD", password));
        environment.putAll(Map.of(
                "KAFKA_BOOTSTRAP_SERVERS",
                "127.0.0.1:" + port,
                "KAFKA_SECURITY_PROTOCOL",
                "SASL_PLAINTEXT",
                "KAFKA_SASL_MECHANISM",
                "PLAIN",
                "KAFKA_SASL_JAAS_CONFIG",
                "org.apache.kafka.common.security.plain.PlainLoginModule required username=\"services\" password=\"%s\";"
                        .formatted(password)));
    }

    private void startService(String name, String service, UnaryOperator<List<String>> where, Map<String, String> own)
            throws IOException {
        Map<String, String> all = new HashMap<>(environment);
        all.put("LONGSHORE_SUPERVISED", "true");
        all.put("QUARKUS_HTTP_HOST", "0.0.0.0");
        all.put("QUARKUS_HTTP_PORT", Integer.toString(FreePorts.take()));
        all.putAll(own);
        start(name, where.apply(java(service + "-service/app/target/quarkus-app/quarkus-run.jar")), all);
    }

    private void start(String name, List<String> command, Map<String, String> variables) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(new File("tests/bench/target/" + name + ".log"));
        builder.environment().putAll(variables);
        processes.add(builder.start());
    }

    private static List<String> java(String jar) {
        List<String> command = new ArrayList<>(JAVA);
        command.add(jar);
        return command;
    }

    @Override
    public void close() {
        processes.forEach(process -> process.destroyForcibly().onExit().join());
        hosts.forEach(Host::close);
        Timing.of("rm -rf \"$DATA\"", Map.of("DATA", kafkaData.toString()));
    }
}
