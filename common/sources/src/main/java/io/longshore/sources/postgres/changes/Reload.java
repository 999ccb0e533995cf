package io.longshore.sources.postgres.changes;

import io.longshore.common.changes.FollowedTable;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.postgres.copy.TextRow;
import io.longshore.common.postgres.session.Endpoint;
import io.longshore.common.postgres.session.JdbcSession;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.RowImage;
import io.longshore.sources.postgres.read.SnapshotEntry;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Gives all the rows of some tables as changes: a truncation of each, then the inserts. */
final class Reload implements AutoCloseable {

    private record Input(int table, TableName name, List<FollowedTable.Column> columns) {}

    private final JdbcSession session;
    private final Deque<Input> inputs = new ArrayDeque<>();
    private final Deque<Change> ready = new ArrayDeque<>();

    /** The rows of the first input, once they have been asked for. */
    private @Nullable Supplier<Optional<byte[]>> rows;

    private Reload(JdbcSession session) {
        this.session = session;
    }

    /** Joins the snapshot, which need not outlive this call. */
    static Reload open(
            ConnectionSettings settings, String applicationName, String snapshot, List<FollowedTable> tables) {
        Reload reload = new Reload(JdbcSession.open(
                new Endpoint(settings, applicationName, failure -> failure.about("on the source")),
                "SET row_security = off; SET search_path = ''"));
        for (int place = 0; place < tables.size(); place++) {
            FollowedTable table = tables.get(place);
            if (table.reload()) {
                reload.ready.add(Change.truncate(place));
                for (TableName input : table.inputs().keySet()) {
                    reload.inputs.add(new Input(place, input, table.columns()));
                }
            }
        }
        try {
            SnapshotEntry.enter(
                    reload.session,
                    snapshot,
                    "",
                    reload.inputs.stream().map(Input::name).toList());
            return reload;
        } catch (RuntimeException e) {
            reload.close();
            throw e;
        }
    }

    /** Empty once all have been given. */
    Optional<Change> next() {
        while (ready.isEmpty() && !inputs.isEmpty()) {
            fetch(inputs.element());
        }
        return Optional.ofNullable(ready.poll());
    }

    private void fetch(Input input) {
        if (rows == null) {
            rows = session.copyRows("COPY (SELECT %s FROM ONLY %s) TO STDOUT"
                    .formatted(
                            Sql.identifiers(input.columns().stream()
                                    .map(FollowedTable.Column::source)
                                    .toList()),
                            input.name()));
        }
        byte[] line = rows.get().orElse(null);
        if (line == null) {
            rows = null;
            inputs.remove();
            return;
        }
        TextRow row = TextRow.of(line, 0, line.length - 1);
        @Nullable String[] texts = new String[input.columns().size()];
        for (int place = 0; place < texts.length; place++) {
            texts[place] = row.text(place);
        }
        ready.add(Change.insert(input.table(), new RowImage(texts)));
    }

    /** Any thread may call it. */
    @Override
    public void close() {
        session.abort();
    }
}
