package io.longshore.sources.mysql;

import static java.util.stream.Collectors.joining;

import io.longshore.common.changes.Shape;
import io.longshore.common.changes.TableScope;
import io.longshore.common.names.TableName;
import io.longshore.sources.debezium.SourceLog;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.mysql.TableIdentities.Identity;
import io.longshore.sources.neutral.MirrorScope;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The shapes of a database's tables. Of all DDL, Debezium sends only TRUNCATE TABLE among a table's changes. */
final class MySqlShapes {
    private static final String COLUMNS = """
            SELECT table_name, column_name, concat_ws(' ', column_type, collation_name)
            FROM information_schema.columns WHERE table_schema = ? ORDER BY ordinal_position""";

    private MySqlShapes() {}

    static Map<TableName, Shape> read(SqlSession session, String database, TableScope scope) {
        TableIdentities identities = TableIdentities.now(session, database, Grants.read(session, database));
        Map<TableName, Shape> shapes = new HashMap<>();
        session.grouped(COLUMNS, row -> Map.entry(row.getString(2), row.getString(3)), database)
                .forEach((name, columns) -> {
                    TableName table = new TableName(database, name);
                    if (MirrorScope.takes(scope, table)) {
                        identities
                                .of(name)
                                .ifPresent(identity -> shapes.put(table, shape(columns, identity, identities)));
                    }
                });
        return shapes;
    }

    /**
     * A truncation gives a table new storage, and needs no reload. A swap or an exchange does so too, but then another
     * table's storage changes as well.
     */
    private static Shape shape(List<Map.Entry<String, String>> columns, Identity table, TableIdentities all) {
        String created = "created " + table.created();
        String others =
                all.lookalikes(table).stream().map(Identity::storage).sorted().collect(joining(" "));
        return SourceLog.shape(
                columns,
                table.partitioned() ? List.of(created, "partitions " + table.storage()) : List.of(created),
                table.storage(),
                Integer.toHexString(others.hashCode()));
    }
}
