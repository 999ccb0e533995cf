package io.longshore.bench;

import static java.util.Objects.requireNonNull;

import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Compares the services, once they have started and made one load, with the command line. */
final class Services {
    private final Rig rig;
    private final Api api = new Api();

    Services(Rig rig) {
        this.rig = rig;
    }

    void compare() throws IOException {
        Map<String, TestDatabase> sources = new LinkedHashMap<>();
        sources.put("warmup", rig.erp(100));
        sources.put("clone", rig.shop("1"));
        sources.put("many", rig.erp(1000));
        Map<String, TestDatabase> targets = new HashMap<>();
        Map<String, Double> local = new HashMap<>();
        // Under root, the history database runs as another account, which must be able to enter the folder.
        Path data = Files.createTempDirectory(
                "longshore-serve-", PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx--x--x")));
        List<String> command = new ArrayList<>(
                List.of(Rig.LAUNCHER, "serve", "--port", Integer.toString(api.port()), "--data", data.toString()));
        sources.forEach((name, source) -> {
            TestDatabase target = rig.targets().database();
            target.sql("CHECKPOINT");
            local.put(
                    name,
                    Contender.longshore(Role.OWNER)
                            .time(source.url(Role.READER), target.url())
                            .seconds());
            targets.put(name, rig.targets().database());
            command.addAll(List.of(
                    "--source",
                    name + '=' + source.url(Role.READER),
                    "--target",
                    name + "-copy=" + requireNonNull(targets.get(name)).url()));
        });
        ProcessBuilder builder = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(new File("tests/bench/target/serve.log"));
        builder.environment().put("LONGSHORE_API_TOKEN", api.token());
        Process serve = builder.start();
        try {
            api.awaitReady();
            sources.forEach((name, source) -> {
                rig.targets().admin().sql("CHECKPOINT");
                long began = System.nanoTime();
                String run = api.load(name, name + "-copy");
                double seconds = (System.nanoTime() - began) / 1e9;
                int tasks = api.tasks(run);
                rig.requireCopy(source, requireNonNull(targets.get(name)), "The services");
                double alone = requireNonNull(local.get(name));
                System.out.printf(
                        Locale.ROOT,
                        "services  %-6s %5.1f s against the command line's %5.1f s: %.2f; %.1f ms more for each of %d tasks%n",
                        name,
                        seconds,
                        alone,
                        seconds / alone,
                        1000 * (seconds - alone) / tasks,
                        tasks);
            });
        } finally {
            serve.destroy();
            serve.onExit().join();
            Timing.of("rm -rf \"$DATA\"", Map.of("DATA", data.toString()));
        }
    }
}
