package io.longshore.messaging.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.longshore.common.json.Json;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * During a rolling upgrade, services read what an older release writes. Each topic has a file of such messages, one of
 * each type with every field filled in.
 *
 * <p>{@code -Dlongshore.samples=rewrite} writes this release's files from today's records. Never rewrite those of a
 * release that is out: raise {@link #RELEASE}, and the older folders go on being read.
 */
class SavedMessagesTest {
    private static final String RELEASE = "0.2";
    private static final Path SAMPLES = Path.of("src/test/resources/samples");

    /** A hint, which runs now do without. */
    private static final String RETIRED = "/message/plan/cores ";

    static List<Topic<?>> topics() {
        return List.of(Topic.ASSESSMENT, Topic.SCHEDULER, Topic.LOADERS);
    }

    @ParameterizedTest
    @MethodSource("topics")
    <T> void everySavedMessageIsReadAndLosesNothing(Topic<T> topic) throws Exception {
        if ("rewrite".equals(System.getProperty("longshore.samples"))) {
            Files.createDirectories(SAMPLES.resolve(RELEASE));
            Files.write(file(SAMPLES.resolve(RELEASE), topic), specimens(topic));
        }
        List<String> saved = new ArrayList<>();
        try (Stream<Path> releases = Files.list(SAMPLES)) {
            for (Path release : releases.toList()) {
                saved.addAll(Files.readAllLines(file(release, topic)));
            }
        }

        for (String sample : saved) {
            T message = Envelope.read(sample.getBytes(UTF_8), topic.messages());
            assertThat(leaves(write(topic, message)))
                    .containsAll(leaves(sample).stream()
                            .filter(leaf -> !leaf.startsWith(RETIRED))
                            .toList());
        }
        assertThat(types(saved)).as("the types that have a sample").containsAll(types(specimens(topic)));
    }

    private static Path file(Path release, Topic<?> topic) {
        return release.resolve(topic.name() + ".jsonl");
    }

    private static <T> List<String> specimens(Topic<T> topic) {
        return new Specimens()
                .all(topic.messages(), "message").stream()
                        .map(message -> write(topic, topic.messages().cast(message)))
                        .toList();
    }

    private static <T> String write(Topic<T> topic, T message) {
        return new String(Envelope.write(message, topic.messages()), UTF_8);
    }

    private static List<String> types(List<String> messages) {
        return messages.stream()
                .map(message ->
                        Json.read(message, JsonNode.class).at("/message/type").asText())
                .toList();
    }

    /** Each value with its path. */
    private static List<String> leaves(String json) {
        return leaves("", Json.read(json, JsonNode.class)).toList();
    }

    private static Stream<String> leaves(String path, JsonNode node) {
        if (node.isArray()) {
            return IntStream.range(0, node.size()).boxed().flatMap(i -> leaves(path + '/' + i, node.get(i)));
        }
        return node.isObject()
                ? node.propertyStream().flatMap(field -> leaves(path + '/' + field.getKey(), field.getValue()))
                : Stream.of(path + " = " + node);
    }
}
