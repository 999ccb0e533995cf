package io.longshore.loader.mirror.apply;

import io.longshore.sources.changes.Change;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** What one transaction of the target is to write. */
public interface Changes {
    /** The tables that are to be emptied before any of the changes that {@link #read} gives. */
    Set<Integer> truncated();

    /** Whether they are all in memory, and truncate nothing. */
    boolean isSmall();

    /** Gives the changes that no truncation undoes, in order, in pieces that fit the window unless they are all in memory. */
    void read(Window size, Consumer<List<Change>> reader);
}
