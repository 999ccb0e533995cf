package io.longshore.sources.neutral;

import io.longshore.common.names.TableName;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.DumpEntry;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.spi.CatalogRequest;
import io.longshore.sources.spi.Snapshot;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A snapshot of a source that describes itself in the neutral model. */
public interface NeutralSnapshot extends Snapshot {
    Model model(CatalogRequest request);

    @Override
    default Catalog catalog(CatalogRequest request) {
        Model model = model(request);
        return ModelCatalog.of(
                CaseBlindColumns.occurIn(model) ? CaseBlindColumns.settle(model, request.placement(model)) : model,
                request.job().names());
    }

    /** Its DDL is written from the model. */
    @Override
    default CompletableFuture<List<DumpEntry>> definitions(List<TableName> without) {
        return CompletableFuture.completedFuture(List.of());
    }

    @Override
    default String sameDatabaseQuery() {
        return "SELECT WHERE false";
    }
}
