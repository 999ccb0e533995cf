package io.longshore.sources.csv.values;

import java.util.Locale;
import java.util.Set;

/** What programs write for a missing value. None is NULL unless the job says so: NA is also Namibia. */
public final class NullMarkers {
    private static final Set<String> COMMON =
            Set.of("null", "(null)", "\\n", "na", "n/a", "#n/a", "nan", "nat", "none", "nil", "-", "--", "?", ".");

    private NullMarkers() {}

    static boolean isOne(String text) {
        return COMMON.contains(text.toLowerCase(Locale.ROOT));
    }

    /** A sentence to append to a complaint about the text, if it looks like one of them. */
    public static String hint(String text) {
        return isOne(text) ? "; if it stands for NULL, set csv.nulls: ['', '" + text + "']" : "";
    }
}
