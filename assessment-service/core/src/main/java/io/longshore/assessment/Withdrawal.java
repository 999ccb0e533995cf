package io.longshore.assessment;

import io.longshore.common.errors.LongshoreException;
import java.util.function.Supplier;

/** Takes back what has been made on a source for a mirror that will not run, since a slot that nobody reads fills its disk. */
final class Withdrawal {
    private Withdrawal() {}

    /** Does the work, and withdraws if that fails. The work's failure is the one that is thrown. */
    static <T> T ifFailing(Supplier<T> work, Runnable withdraw) {
        try {
            return work.get();
        } catch (RuntimeException cause) {
            try {
                withdraw.run();
            } catch (LongshoreException lost) {
                cause.addSuppressed(lost);
            }
            throw cause;
        }
    }
}
