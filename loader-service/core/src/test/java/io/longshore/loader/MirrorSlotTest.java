package io.longshore.loader;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.changes.TableScope;
import io.longshore.common.connections.Connections;
import io.longshore.common.job.Writer;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.LoaderId;
import io.longshore.common.names.RunId;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import io.longshore.common.postgres.settings.ConnectionSettings;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;

class MirrorSlotTest {

    @Test
    void aLoaderOffersOneMoreSlotForAMirror() throws Exception {
        LoaderId id = new LoaderId("loader");
        BlockingQueue<ToScheduler> sent = new LinkedBlockingQueue<>();
        Step follow = new Step.Follow(
                "job", "feed", Optional.empty(), List.of(), TableScope.EVERYTHING, List.of(), false, Optional.empty());
        Task task = new Task(
                new TaskId("follow"),
                Task.Kind.OTHER,
                List.of(),
                List.of(),
                List.of(),
                List.of(),
                Duration.ZERO,
                0,
                false,
                Writer.COPY,
                List.of(),
                List.of(follow),
                Optional.empty());
        // The target never answers, which keeps the attempt going.
        ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        ConnectionSettings target =
                ConnectionSettings.parse("postgresql://u@127.0.0.1:" + silent.getLocalPort() + "/d", Map.of());
        try (LoaderService loader = new LoaderService(
                        id, 3, Connections.of(Map.of("target", target)), sent::add, Duration.ofHours(1));
                silent) {
            loader.accept(new ToLoader.Assign(
                    id,
                    new AttemptId(new RunId("run"), 1, 1),
                    "source",
                    "target",
                    Optional.empty(),
                    Recovery.LEDGER,
                    List.of(task),
                    List.of(),
                    false,
                    Optional.empty(),
                    Optional.empty()));
            loader.start();

            assertThat(sent.take())
                    .isInstanceOfSatisfying(
                            ToScheduler.Heartbeat.class,
                            heartbeat -> assertThat(heartbeat.slots()).isEqualTo(4));
        }
    }
}
