package io.longshore.sources.sqlite.file;

import java.util.Optional;

/**
 * How a reader finds a {@link Moment}: among those of its process, or else as a copy, or else as the source itself for
 * as long as that stays the same.
 *
 * @param copy the name of a {@link PrivateCopy}
 * @param logged whether the moment includes commits that are only in the log
 * @param version of the source at that moment, with its log if it is {@code logged}
 */
record MomentId(String unique, Optional<String> copy, boolean logged, String version, boolean masked) {}
