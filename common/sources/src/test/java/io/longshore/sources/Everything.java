package io.longshore.sources;

import io.longshore.common.job.Job;
import io.longshore.common.names.TableName;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.SourceSql.TableColumn;
import io.longshore.sources.spi.CatalogRequest;
import io.longshore.sources.spi.Placement;
import java.util.Optional;

/** Takes every table of a source that needs nothing of the target. */
public record Everything(Job job) implements CatalogRequest {
    @Override
    public Catalog target() {
        throw new AssertionError("This source needs nothing of the target");
    }

    @Override
    public boolean takes(TableName table) {
        return true;
    }

    @Override
    public Placement placement(Model model) {
        return new BareTarget();
    }

    /** It has no table, and can have no extension. */
    private record BareTarget() implements Placement {
        @Override
        public boolean creates(TableName table) {
            return true;
        }

        @Override
        public boolean creates(TableColumn column) {
            return true;
        }

        @Override
        public Optional<String> fixedType(TableColumn column) {
            return Optional.empty();
        }

        @Override
        public boolean mayWiden(TableColumn column) {
            return false;
        }

        @Override
        public boolean readsWhole(TableName table) {
            return true;
        }

        @Override
        public boolean quarantines(TableName table) {
            return false;
        }

        @Override
        public boolean setsOrphansAside(TableName table) {
            return false;
        }

        @Override
        public boolean offersCitext(TableName table) {
            return false;
        }

        @Override
        public boolean knowsCaseBeyondAscii() {
            return false;
        }

        @Override
        public Optional<DataType> geometry() {
            return Optional.empty();
        }
    }
}
