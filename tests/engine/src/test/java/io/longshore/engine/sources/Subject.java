package io.longshore.engine.sources;

import io.longshore.engine.sources.SourceSuite.Origin;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** What the contract must know of one kind of source. */
interface Subject {
    /** A new source that holds what the script makes. The script is in standard SQL. */
    Origin origin(String script);

    /** Whether the source has SQL of its own, and so keys and filters. */
    default boolean isDatabase() {
        return true;
    }

    /** Whether it tells the empty string from NULL. */
    default boolean hasEmptyStrings() {
        return true;
    }

    /** Lets the source learn how large a table is. */
    default void analyze(Origin origin, String table) {}

    /** How many connections or files this process has open to it. A kind that cannot tell gives 0. */
    default long heldOpen(Origin origin) {
        Path descriptors = Path.of("/proc/self/fd");
        if (!Files.isDirectory(descriptors)) {
            return 0;
        }
        try (Stream<Path> open = Files.list(descriptors)) {
            return open.filter(link -> leadsInto(link, origin.address().replaceFirst("^sqlite:", "")))
                    .count();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static boolean leadsInto(Path link, String path) {
        try {
            return Files.readSymbolicLink(link).toString().startsWith(path);
        } catch (IOException closedMeanwhile) {
            return false;
        }
    }
}
