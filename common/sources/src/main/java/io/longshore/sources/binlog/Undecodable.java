package io.longshore.sources.binlog;

/** The log does not say enough about a change, so that its table must be read anew. The message lacks its full stop. */
final class Undecodable extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Undecodable(String cause) {
        super(cause, null, false, false);
    }
}
