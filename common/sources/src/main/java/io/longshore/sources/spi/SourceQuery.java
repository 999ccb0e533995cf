package io.longshore.sources.spi;

import io.longshore.common.read.KeySet;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A query in the source's own SQL, by which a translation is tried.
 *
 * @param subsets those whose placeholders it has
 * @param limit how long it may take in all
 * @param now what it takes for the present, if the source can be told
 */
public record SourceQuery(String sql, List<KeySet> subsets, Duration limit, Optional<Instant> now) {
    /** Takes each row. A value is null, the bytes of a binary string, or else the text that the source gives for it. */
    @FunctionalInterface
    public interface Rows {
        void accept(List<@Nullable Object> row);
    }

    /** The current row, as {@link Rows} takes it. */
    public static List<@Nullable Object> values(ResultSet row) throws SQLException {
        List<@Nullable Object> values = new ArrayList<>();
        for (int i = 1; i <= row.getMetaData().getColumnCount(); i++) {
            values.add(row.getObject(i) instanceof byte[] bytes ? bytes : row.getString(i));
        }
        return values;
    }
}
