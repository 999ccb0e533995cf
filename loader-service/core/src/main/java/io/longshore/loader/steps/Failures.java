package io.longshore.loader.steps;

import io.longshore.common.errors.LongshoreException;
import java.util.List;

/** Says what a failure happened to. */
public final class Failures {
    private Failures() {}

    public static LongshoreException about(Object subject, LongshoreException error) {
        return new LongshoreException(error.failure().about(subject), error);
    }

    /** Names work that was done together, where the server does not say which part failed. */
    public static String oneOf(List<?> subjects) {
        return subjects.size() == 1
                ? subjects.get(0).toString()
                : subjects.get(0) + " (in a batch of " + subjects.size() + ")";
    }
}
