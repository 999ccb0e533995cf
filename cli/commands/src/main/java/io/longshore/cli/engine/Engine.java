package io.longshore.cli.engine;

import io.longshore.assessment.AssessmentService;
import io.longshore.common.connections.Connections;
import io.longshore.common.job.Job;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToLoader;
import io.longshore.common.names.LoaderId;
import io.longshore.loader.LoaderService;
import io.longshore.scheduler.RunStore;
import io.longshore.scheduler.SchedulerRuntime;
import io.longshore.scheduler.Transport;
import java.time.Clock;
import java.time.Duration;

/** The three cores in one process. Where the services send a message through Kafka, this calls a method. */
public final class Engine implements AutoCloseable {
    /** Progress travels with heartbeats, so they are far more frequent here than a lease would need. */
    private static final Duration HEARTBEAT = Duration.ofMillis(250);

    /** For an attempt's buffers and batches of rows. A slot that is never used costs nothing. */
    private static final long HEAP_PER_SLOT = 24L << 20;

    private final SchedulerRuntime scheduler;
    private final AssessmentService assessment;
    private final LoaderService loader;

    private Engine(int slots, Connections connections, RunStore store) {
        scheduler = new SchedulerRuntime(store, new Calls(), Clock.systemUTC());
        assessment = new AssessmentService(connections, scheduler::accept);
        loader = new LoaderService(new LoaderId("local"), slots, connections, scheduler::accept, HEARTBEAT);
    }

    /** An engine whose one loader has as many slots as the job may use. It closes the store. */
    public static Engine start(Job job, Connections connections, RunStore store) {
        Engine engine = new Engine(slots(job), connections, store);
        engine.scheduler.start();
        engine.loader.start();
        return engine;
    }

    private static int slots(Job job) {
        long byHeap = Math.max(2, Runtime.getRuntime().maxMemory() / HEAP_PER_SLOT);
        return job.execution().jobs().orElse((int) Math.min(job.execution().mostJobs(), byHeap));
    }

    public SchedulerRuntime scheduler() {
        return scheduler;
    }

    @Override
    public void close() {
        loader.close();
        assessment.close();
        scheduler.close();
    }

    private final class Calls implements Transport {
        @Override
        public void send(ToAssessment message) {
            assessment.accept(message);
        }

        @Override
        public void send(ToLoader message) {
            loader.accept(message);
        }
    }
}
