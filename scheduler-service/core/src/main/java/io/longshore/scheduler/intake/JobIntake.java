package io.longshore.scheduler.intake;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.Job;
import io.longshore.common.job.Throttle;
import io.longshore.common.job.reader.InvalidJobException;
import io.longshore.common.job.reader.JobReader;
import io.longshore.common.job.reader.Mistake;
import io.longshore.common.job.reader.Overrides;
import io.longshore.scheduler.history.SavedJobs;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Function;

/** Lets in only those jobs that use the operator's connections, each in the role that the operator gave it. */
public record JobIntake(List<String> sources, List<String> targets) {
    private static final int LONGEST_NAME = 200;

    /** A job, and its text as it was written. */
    public record Written(Job job, String text) {

        Written withForce(boolean force) {
            return new Written(job.withForce(force), text);
        }

        /** It lasts until it is finished, however the way forward has ended. */
        Written wayBack() {
            try {
                return new Written(job.reversed().lasting(), text);
            } catch (LongshoreException e) {
                throw new Refusal(Refusal.Reason.CONFLICT, e.failure().message());
            }
        }
    }

    public Written read(byte[] document) {
        return read(document, Overrides.NONE);
    }

    /** Reads a job that has this name, whatever its text says. */
    public Written read(String name, byte[] document) {
        checkName("A job's name", name);
        return read(document, Overrides.NONE.with("name", name));
    }

    public Written read(Optional<String> name, byte[] document) {
        return name.map(given -> read(given, document)).orElseGet(() -> read(document));
    }

    /** What keeps a job from being let in, as far as its text shows. */
    public List<Mistake> mistakes(Optional<String> name, byte[] document) {
        try {
            read(name, document);
            return List.of();
        } catch (Refusal refusal) {
            return refusal.mistakes().isEmpty()
                    ? List.of(new Mistake(OptionalInt.empty(), refusal.detail()))
                    : refusal.mistakes();
        }
    }

    /** Reads a saved job again, under today's connections. */
    public Written read(SavedJobs.Entry saved) {
        return read(saved.name(), saved.text().getBytes(UTF_8));
    }

    private Written read(byte[] document, Overrides overrides) {
        if (document.length > JobReader.MAX_BYTES) {
            throw tooLarge();
        }
        try {
            Job job = JobReader.forServices(document, overrides);
            checkName("A job's name", job.name());
            checkConnections(job, key -> JobReader.lineOf(key, document));
            return new Written(job, JobReader.text(document));
        } catch (InvalidJobException e) {
            throw new Refusal(e.mistakes());
        } catch (LongshoreException e) {
            throw new Refusal(
                    List.of(new Mistake(OptionalInt.empty(), e.failure().message())));
        }
    }

    /** Reads the keys of a throttle. An empty document is more likely a slip than the wish to lift every limit. */
    public static Throttle throttle(byte[] document) {
        if (document.length > JobReader.MAX_BYTES) {
            throw tooLarge();
        } else if (new String(document, UTF_8).isBlank()) {
            throw new Refusal(
                    Refusal.Reason.MISTAKEN, "Give rate, maxReplicaLag or both, or lift the throttle with DELETE.");
        }
        try {
            return JobReader.throttle(document);
        } catch (InvalidJobException e) {
            throw new Refusal(e.mistakes());
        }
    }

    public static Refusal tooLarge() {
        return new Refusal(
                Refusal.Reason.TOO_LARGE,
                "A job may have " + (JobReader.MAX_BYTES >> 20) + " MB at most. Use globs, or split it.");
    }

    void checkConnections(Job job) {
        checkConnections(job, key -> OptionalInt.empty());
    }

    private void checkConnections(Job job, Function<String, OptionalInt> lineOf) {
        List<Mistake> mistakes = new ArrayList<>();
        if (job.hasSource() && !sources.contains(job.source())) {
            mistakes.add(new Mistake(
                    lineOf.apply("source"), "No source is named %s. Use one of %s.".formatted(job.source(), sources)));
        }
        if (!targets.contains(job.target())) {
            mistakes.add(new Mistake(
                    lineOf.apply("target"), "No target is named %s. Use one of %s.".formatted(job.target(), targets)));
        }
        if (!mistakes.isEmpty()) {
            throw new Refusal(mistakes);
        }
    }

    /** Names and keys are indexed, logged and put into events, so they are short and stay on one line. */
    public static void checkName(String what, String name) {
        boolean printable = name.codePoints()
                .noneMatch(c -> Character.isISOControl(c) || Character.getType(c) == Character.SURROGATE);
        if (name.isEmpty() || name.length() > LONGEST_NAME || !printable || !name.equals(name.strip())) {
            throw new Refusal(
                    Refusal.Reason.MISTAKEN,
                    what + " must have 1 to " + LONGEST_NAME
                            + " characters, with no control character, and no space at either end.");
        }
    }
}
