package io.longshore.sources.spi;

import io.longshore.common.names.TableName;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.SourceSql.TableColumn;
import java.util.Optional;

/**
 * What awaits a model's tables in the target, by their names in the source. A type that depends on the rows is chosen
 * once, when its column is created. From then on the target's column decides, so every later plan agrees with the first.
 */
public interface Placement {
    /** Whether the job takes the table, and the target lacks it. */
    boolean creates(TableName table);

    /** Whether the run would create the column, with the type that the model gives it. */
    boolean creates(TableColumn column);

    /** The type that the column has in the target, or else that the job gives it: with no schema and no length. */
    Optional<String> fixedType(TableColumn column);

    /** Whether the run may give the target's column a wider type. */
    boolean mayWiden(TableColumn column);

    /** Whether the run reads all of the table's rows. A mirror does so only for its first load, and for a reload. */
    boolean readsWhole(TableName table);

    /** Whether the job sets aside the table's rows that do not fit. */
    boolean quarantines(TableName table);

    /** Whether the job says what becomes of the table's rows that have no parent. */
    boolean setsOrphansAside(TableName table);

    /** Whether a new column of the table can be {@code citext}. */
    boolean offersCitext(TableName table);

    /** False under the C locale, which knows the case of A to Z alone. */
    boolean knowsCaseBeyondAscii();

    /** PostGIS's type, if the target has it. */
    Optional<DataType> geometry();
}
