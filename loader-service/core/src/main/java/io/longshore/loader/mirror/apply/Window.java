package io.longshore.loader.mirror.apply;

/** How many changes are held in memory, and ordered, at once. */
public record Window(int changes, long bytes) {

    public static final Window STANDARD = new Window(20_000, 16 * 1024 * 1024);

    /** So few changes die young in the heap, and the source can fill the socket with the next while they are written. */
    public static final Window SMALL = new Window(4_000, 4 * 1024 * 1024);

    /** For a spool that keeps all but its first change on disk. */
    static final Window NONE = new Window(0, 0);

    static final Window UNLIMITED = new Window(Integer.MAX_VALUE, Long.MAX_VALUE);

    Window atMost(Window other) {
        return new Window(Math.min(changes, other.changes), Math.min(bytes, other.bytes));
    }

    public boolean holds(long count, long size) {
        return count <= changes && size <= bytes;
    }
}
