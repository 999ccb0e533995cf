package io.longshore.messaging.wire;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JavaType;
import io.longshore.common.json.Json;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToLoader;
import java.io.IOException;
import java.io.UncheckedIOException;

/**
 * A message with the version of its format: {@code {"version": 1, "message": {"type": ...}}}.
 *
 * <p>A new field keeps the version if it is an {@code Optional}: old readers ignore it, and new ones do without it.
 */
record Envelope<T>(int version, T message) {
    static final int VERSION = 1;

    /** An older service would overlook a job's masks or its throttle, and copy every value as it is, at full speed. */
    private static final int WITH_SAFEGUARDS = 2;

    static <T> byte[] write(T message, Class<T> messages) {
        try {
            return Json.MAPPER.writerFor(type(messages)).writeValueAsBytes(new Envelope<>(versionOf(message), message));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static <T> T read(byte[] json, Class<T> messages) throws UnreadableException {
        Envelope<T> envelope;
        try {
            envelope = Json.MAPPER
                    .readerFor(type(messages))
                    .with(DeserializationFeature.FAIL_ON_NULL_CREATOR_PROPERTIES)
                    .readValue(json);
        } catch (IOException e) {
            String reason = e instanceof JsonProcessingException bad ? bad.getOriginalMessage() : e.toString();
            throw new UnreadableException("it is not a message of version " + VERSION + ": " + reason);
        }
        if (envelope == null) {
            throw new UnreadableException("it holds no message");
        }
        if (envelope.version() != versionOf(envelope.message())) {
            throw new UnreadableException(
                    "it has version " + envelope.version() + ", and this service reads version " + VERSION);
        }
        return envelope.message();
    }

    private static int versionOf(Object message) {
        boolean masked = message instanceof ToAssessment.Assess request
                && request.job().masks().isPresent();
        boolean throttled =
                message instanceof ToLoader.Assign assign && assign.throttle().isPresent();
        return masked || throttled ? WITH_SAFEGUARDS : VERSION;
    }

    private static JavaType type(Class<?> messages) {
        return Json.MAPPER.getTypeFactory().constructParametricType(Envelope.class, messages);
    }
}
