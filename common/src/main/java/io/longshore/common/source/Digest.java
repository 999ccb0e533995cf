package io.longshore.common.source;

/**
 * What a read gave. Two reads with equal digests gave the same rows in the same order.
 *
 * @param checksum 64 bits over the rows' bytes
 */
public record Digest(long rows, long bytes, long checksum) {}
