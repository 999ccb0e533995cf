package io.longshore.loader.mirror.apply;

import io.longshore.loader.mirror.keys.TargetKeys;
import io.longshore.sources.changes.Change;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Cuts changes wherever the source has run a cascade that its log leaves out. The target must run it on the same rows, so
 * such a change is written after all that came before it, and before all that comes after. Deletes from one table stay
 * together. Any other source's changes make one segment.
 */
final class CascadeSegments implements AutoCloseable {
    private final TargetKeys keys;
    private final Supplier<Pass> passes;
    private Pass segment;
    private @Nullable Change cascading;

    CascadeSegments(TargetKeys keys, Supplier<Pass> passes) {
        this.keys = keys;
        this.passes = passes;
        this.segment = passes.get();
    }

    /** For a change of the mirror's own making, which stands for no cascade. */
    void addPlain(Change change) {
        segment.add(change);
    }

    void add(Change change) {
        boolean cascades = change.setsOff(keys.of(change).followed().cascades());
        if (!segment.isEmpty() && (cascades || cascading != null) && !(cascades && continuesDeletes(change))) {
            write();
        }
        segment.add(change);
        cascading = cascades ? change : null;
    }

    /** Writes what has been added since the last cut. */
    void write() {
        segment.finish();
        segment.close();
        segment = passes.get();
    }

    /** They must fit one piece: a segment that is written in pieces keeps the target's cascades from acting. */
    private boolean continuesDeletes(Change change) {
        return cascading != null
                && cascading.table() == change.table()
                && cascading.kind() == Change.Kind.DELETE
                && change.kind() == Change.Kind.DELETE
                && segment.staysWholeWith(change);
    }

    @Override
    public void close() {
        segment.close();
    }
}
