package io.longshore.assessment.app;

import io.longshore.assessment.AssessmentService;
import io.longshore.common.message.ToAssessment;
import io.longshore.messaging.config.NamedConnections;
import io.longshore.messaging.kafka.Inbox;
import io.longshore.messaging.kafka.Sender;
import io.longshore.messaging.wire.Topic;
import io.quarkus.runtime.ShutdownEvent;
import io.quarkus.runtime.Startup;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.eclipse.microprofile.reactive.messaging.Incoming;

/** Connects the assessment core to Kafka. */
@Startup
@Singleton
final class AssessmentApp {
    private final AssessmentService assessment;
    private final Inbox<ToAssessment> inbox;

    AssessmentApp(NamedConnections connections, Sender sender) {
        // Over Kafka a task can be assigned twice, and only a receipt in the ledger makes that harmless.
        assessment = AssessmentService.requiringLedger(connections.resolve(), sender::toScheduler);
        inbox = new Inbox<>(Topic.ASSESSMENT, sender, assessment::accept);
    }

    @Incoming(Inbox.CHANNEL)
    void receive(ConsumerRecord<String, byte[]> record) {
        inbox.accept(record);
    }

    void stop(@Observes ShutdownEvent event) {
        assessment.close();
    }
}
