package io.longshore.common.job.reader;

import io.longshore.common.address.SourceAddress;
import io.longshore.common.connections.Brokers;
import io.longshore.common.connections.Connections;
import io.longshore.common.connections.WebhookHosts;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.Job;
import io.longshore.common.job.Throttle;
import io.longshore.common.masks.MaskSecret;
import io.longshore.common.postgres.settings.ConnectionSettings;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Function;
import org.snakeyaml.engine.v2.nodes.ScalarNode;

/** Reads a job from YAML or JSON. Every mistake is reported at once, in an {@link InvalidJobException}. */
public final class JobReader {
    /** The most that a job may weigh. Whoever reads one from outside need not read further than one byte more. */
    public static final int MAX_BYTES = 4 * 1024 * 1024;

    /** Starts the default name of a job that has no source. */
    private static final String DERIVING = "derived-in-";

    private JobReader() {}

    /** A job of the command line, and the connections that its {@code source} and {@code target} name. */
    public record LocalJob(Job job, Connections connections) {}

    /** Reads a file in which {@code ${NAME}} stands for a variable, and source and target are URLs. */
    public static LocalJob forCommandLine(byte[] file, Overrides overrides, Map<String, String> environment) {
        ReadContext context = new ReadContext(Optional.of(environment));
        Section top = Section.top(JobText.parse(file), overrides, context);
        Optional<SourceAddress> source = source(top, value -> url(value, text -> Connections.parse(text, environment)));
        Optional<ConnectionSettings> target =
                top.required("target", value -> url(value, text -> ConnectionSettings.parse(text, environment)));
        Job job = JobKeys.job(
                top,
                target.map(to -> source.map(from -> defaultName(from, to)).orElse(DERIVING + to.database()))
                        .orElse(""),
                source.map(SourceAddress::toString).orElse(Job.NO_SOURCE),
                target.map(ConnectionSettings::toString).orElse(""));
        context.refuseIfMistaken();
        Map<String, SourceAddress> byName = new HashMap<>();
        source.ifPresent(settings -> byName.put(job.source(), settings));
        byName.put(job.target(), target.orElseThrow());
        return new LocalJob(
                job,
                Connections.of(byName)
                        .allowing(
                                WebhookHosts.from(environment),
                                Brokers.any(environment),
                                MaskSecret.from(environment)));
    }

    /** Reads a job whose source and target are names of connections. It never sees the environment. */
    public static Job forServices(byte[] document) {
        return forServices(document, Overrides.NONE);
    }

    public static Job forServices(byte[] document, Overrides overrides) {
        return namingConnections(document, overrides, new ReadContext(Optional.empty()));
    }

    /** Reads what a job has under {@code throttle}, as a document of its own. */
    public static Throttle throttle(byte[] document) {
        ReadContext context = new ReadContext(Optional.empty());
        Throttle throttle =
                Section.top(JobText.parse(document), Overrides.NONE, context).read(ThrottleKeys::throttle);
        context.refuseIfMistaken();
        return throttle;
    }

    /** A job's bytes as text: UTF-8, or what a byte-order mark says. */
    public static String text(byte[] document) {
        return JobText.decode(document);
    }

    /** The line of a top-level key in a job that has been read, for a mistake that only the caller can see. */
    public static OptionalInt lineOf(String key, byte[] document) {
        return JobText.parse(document).stream()
                .flatMap(top -> top.getValue().stream())
                .filter(entry -> entry.getKeyNode() instanceof ScalarNode name
                        && name.getValue().equals(key))
                .mapToInt(entry -> Value.lineOf(entry.getValueNode()))
                .findFirst();
    }

    static Job namingConnections(byte[] document, Overrides overrides, ReadContext context) {
        Section top = Section.top(JobText.parse(document), overrides, context);
        Optional<String> source = source(top, JobReader::connectionName);
        String target = top.required("target", JobReader::connectionName).orElse("");
        Job job = JobKeys.job(
                top, source.map(from -> from + "-to-").orElse(DERIVING) + target, source.orElse(Job.NO_SOURCE), target);
        context.refuseIfMistaken();
        return job;
    }

    private static <T> Optional<T> source(Section top, Function<Value, Optional<T>> reader) {
        return DerivedKeys.standAlone(top) ? Optional.empty() : top.required("source", reader);
    }

    private static <A> Optional<A> url(Value value, Function<String, A> parser) {
        try {
            return value.text().map(parser);
        } catch (LongshoreException e) {
            return value.reject("is wrong. " + e.failure().message());
        }
    }

    private static Optional<String> connectionName(Value value) {
        return value.matching(
                "\\w[\\w.-]*", "must be the name of a connection that the operator has set up, not a URL or a path.");
    }

    /**
     * Runs are recorded in the target under this name. So it tells apart two sources with the same database name, but
     * depends neither on the roles nor on the address by which the target was reached.
     */
    private static String defaultName(SourceAddress source, ConnectionSettings target) {
        String server = HexFormat.of().toHexDigits(source.place().hashCode());
        return source.database() + "-to-" + target.database() + '-' + server;
    }
}
