package io.longshore.assessment.situation;

import io.longshore.assessment.closure.Closure;
import io.longshore.assessment.closure.Walk;
import io.longshore.common.errors.Failure;
import io.longshore.common.names.TableName;
import io.longshore.common.postgres.session.Digest;
import io.longshore.common.read.DataType;
import io.longshore.common.read.Read;
import io.longshore.common.read.Slice;
import io.longshore.sources.catalog.DumpEntry;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.spi.Inspector;
import io.longshore.sources.spi.RowFinder;
import io.longshore.sources.spi.WatermarkProbe;
import io.longshore.sources.subset.KeySets;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** All that planning asks of the source and the target once it has their catalogs. No question leaves a trace. */
public interface Probe {

    /** Those of the target's tables that have a row which the role can see. */
    Set<TableName> withRows(Collection<Table> tables);

    /** Says that {@link #withRows} will be asked about these, so that the target can look while planning goes on. */
    void lookAhead(Collection<Table> tables);

    /** The rows of each of the target's tables. */
    Map<TableName, Long> count(Collection<Table> tables);

    /** Reads from the source again, under the present snapshot. The digests come in the order of the reads. */
    List<Digest> digests(List<Read> reads);

    SourceRows sourceRows();

    Optional<DataType> targetType(String name);

    /** Runs the definitions on the target, in order, and rolls them back. Gives the error of each that failed, by id. */
    Map<String, Failure> rehearse(List<Definition> definitions);

    /** For the target. Nothing else may be asked of the probe while it is in use. */
    Inspector inspector();

    /** The one value that a query on the target gives, unless that is NULL or there is no row. */
    Optional<String> targetValue(String query);

    <T> T inSandbox(Function<Sandbox, T> work);

    /** The rows of a query that describes a swap. */
    List<SwapPart> swapParts(String query);

    /** The same once the definitions have run, which are rolled back. Empty if one of them fails. */
    List<SwapPart> swapPartsAfter(List<Definition> definitions, String query);

    /** Names the snapshot under which the source answers. */
    String snapshotId();

    /** Empty unless the source is PostgreSQL. */
    Optional<Inspector> sourceInspector();

    /** The SQL of the source's schema. It is slow, so ask only if a table must be created. */
    List<DumpEntry> dump();

    /** Why the source cannot filter the table by this expression, if it cannot. */
    Optional<String> objectionTo(TableName table, String where);

    /** Whether some row of the source's table passes the filter and has a value in each of the columns. */
    boolean hasValues(TableName table, List<String> columns, Optional<String> where);

    /** Empty if the source cannot give a subset. */
    Optional<RowFinder> rowFinder();

    /** The rows that a walk reaches in the source. Under one snapshot, every plan of a run gets those of its first walk. */
    Closure closure(Walk walk);

    /** Those of the closure. */
    KeySets keySets();

    /** Cuts a table of the source into at most so many slices, in order. */
    List<Slice> split(Table table, int pieces);

    /** The source just before the snapshot. */
    WatermarkProbe watermarkProbe();

    boolean targetIsSource();
}
