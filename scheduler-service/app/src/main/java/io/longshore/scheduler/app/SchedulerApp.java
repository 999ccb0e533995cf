package io.longshore.scheduler.app;

import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.postgres.ConnectionSettings;
import io.longshore.messaging.kafka.Hearing;
import io.longshore.messaging.kafka.Inbox;
import io.longshore.messaging.kafka.Sender;
import io.longshore.messaging.wire.Topic;
import io.longshore.scheduler.SchedulerRuntime;
import io.longshore.scheduler.Transport;
import io.longshore.scheduler.history.DurableStore;
import io.longshore.scheduler.history.RunHistory;
import io.quarkus.runtime.ShutdownEvent;
import io.quarkus.runtime.Startup;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.time.Clock;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.eclipse.microprofile.reactive.messaging.Incoming;

/** Connects the scheduler core to Kafka and to the history database. */
@Startup
@Singleton
final class SchedulerApp {
    private final SchedulerRuntime scheduler;
    private final RunHistory history;
    private final Inbox<ToScheduler> inbox;

    SchedulerApp(StoreConfig store, Sender sender) {
        ConnectionSettings database = ConnectionSettings.parse(store.url(), System.getenv());
        scheduler = new SchedulerRuntime(new DurableStore(database), new KafkaTransport(sender), Clock.systemUTC());
        history = new RunHistory(database);
        inbox = new Inbox<>(Topic.SCHEDULER, sender, scheduler::accept);
    }

    @Produces
    @Singleton
    SchedulerRuntime scheduler() {
        return scheduler;
    }

    @Produces
    @Singleton
    RunHistory history() {
        return history;
    }

    /** A scheduler that took over before it could hear would miss the answers to what it sends. */
    void standForLeader(@Observes Hearing hearing) {
        scheduler.start();
    }

    @Incoming(Inbox.CHANNEL)
    void receive(ConsumerRecord<String, byte[]> record) {
        inbox.accept(record);
    }

    void stop(@Observes ShutdownEvent event) {
        scheduler.close();
        history.close();
    }

    private record KafkaTransport(Sender sender) implements Transport {
        @Override
        public void send(ToAssessment message) {
            sender.toAssessment(message);
        }

        @Override
        public void send(ToLoader message) {
            sender.toLoader(message);
        }
    }
}
