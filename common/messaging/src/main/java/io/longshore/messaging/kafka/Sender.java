package io.longshore.messaging.kafka;

import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.LoaderId;
import io.longshore.messaging.wire.Records;
import io.longshore.messaging.wire.Topic;
import io.smallrye.reactive.messaging.kafka.api.OutgoingKafkaRecordMetadata;
import jakarta.inject.Singleton;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.eclipse.microprofile.reactive.messaging.Channel;
import org.eclipse.microprofile.reactive.messaging.Emitter;
import org.eclipse.microprofile.reactive.messaging.Message;
import org.eclipse.microprofile.reactive.messaging.OnOverflow;
import org.jboss.logging.Logger;

/**
 * Sends messages from any thread, without waiting. What Kafka does not take in time is dropped: every message may be
 * lost by contract, and the scheduler asks again for what it still needs.
 */
@Singleton
public final class Sender {
    private static final Logger LOG = Logger.getLogger(Sender.class);
    private static final int MAX_WAITING_RECORDS = 1024;

    private final Emitter<byte[]> emitter;

    /** So that an outage is logged once, and not for every message. */
    private final AtomicBoolean losing = new AtomicBoolean();

    Sender(
            @Channel("outbound") @OnOverflow(value = OnOverflow.Strategy.BUFFER, bufferSize = MAX_WAITING_RECORDS)
                    Emitter<byte[]> emitter) {
        this.emitter = emitter;
    }

    public void toAssessment(ToAssessment message) {
        Records.of(Topic.ASSESSMENT, Optional.empty(), message).forEach(this::send);
    }

    public void toScheduler(ToScheduler message) {
        Records.of(Topic.SCHEDULER, Optional.empty(), message).forEach(this::send);
    }

    public void toLoader(ToLoader message) {
        Records.of(Topic.LOADERS, addressee(message).map(LoaderId::value), message)
                .forEach(this::send);
    }

    private static Optional<LoaderId> addressee(ToLoader message) {
        if (message instanceof ToLoader.Assign assign) {
            return Optional.of(assign.loader());
        } else if (message instanceof ToLoader.GiveWay request) {
            return Optional.of(request.loader());
        } else if (message instanceof ToLoader.Allow allow) {
            return Optional.of(allow.loader());
        }
        return message instanceof ToLoader.Cancel cancel ? Optional.of(cancel.loader()) : Optional.empty();
    }

    void send(ProducerRecord<String, byte[]> record) {
        var destination = OutgoingKafkaRecordMetadata.<String>builder()
                .withTopic(record.topic())
                .withPartition(Topic.PARTITION)
                .withKey(record.key())
                .withHeaders(record.headers())
                .build();
        try {
            emitter.send(Message.of(record.value())
                    .addMetadata(destination)
                    .withAck(this::taken)
                    .withNack(cause -> lost(record.topic(), cause)));
        } catch (IllegalStateException fullOrClosed) {
            warn(record.topic(), fullOrClosed);
        }
    }

    private CompletionStage<Void> taken() {
        losing.set(false);
        return CompletableFuture.completedFuture(null);
    }

    private CompletionStage<Void> lost(String topic, Throwable cause) {
        warn(topic, cause);
        return CompletableFuture.completedFuture(null);
    }

    private void warn(String topic, Throwable cause) {
        if (!losing.getAndSet(true)) {
            LOG.warnf("Kafka is not taking messages for %s: %s", topic, cause.getMessage());
        }
    }
}
