package io.longshore.sources.spi;

import io.longshore.common.job.Job;
import io.longshore.common.names.TableName;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Model;

/**
 * What a source may ask while it describes itself, so that it looks closely only at what will be loaded. Only the thread
 * that asked for the catalog calls {@link #target}; any may call the others.
 */
public interface CatalogRequest {
    Job job();

    /** The target as it is now. The first call reads its catalog. */
    Catalog target();

    /** Whether the job's globs take a table of this name. */
    boolean takes(TableName table);

    /** For the model's tables. It reads the target's catalog, so only the thread that asked for the catalog may use it. */
    Placement placement(Model model);
}
