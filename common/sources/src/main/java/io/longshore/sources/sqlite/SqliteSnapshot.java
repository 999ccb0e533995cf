package io.longshore.sources.sqlite;

import io.longshore.common.address.SqliteAddress;
import io.longshore.common.names.TableName;
import io.longshore.common.read.Slice;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.jdbc.Dialect;
import io.longshore.sources.jdbc.JdbcSnapshot;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.jdbc.Token;
import io.longshore.sources.spi.CatalogRequest;
import io.longshore.sources.spi.WatermarkProbe;
import io.longshore.sources.sqlite.file.Moment;
import io.longshore.sources.sqlite.model.SqliteCatalog;
import io.longshore.sources.sqlite.query.SqliteDialect;
import io.longshore.sources.sqlite.schema.DeclaredSchema;
import io.longshore.sources.sqlite.values.Unit;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A SQLite database at one moment. */
final class SqliteSnapshot implements JdbcSnapshot {
    private final SqliteAddress address;
    private final Moment moment;
    private final DeclaredSchema schema;
    private final LocalDateTime time = LocalDateTime.now(ZoneOffset.UTC);
    private @Nullable Model model;

    private SqliteSnapshot(SqliteAddress address, Moment moment, DeclaredSchema schema) {
        this.address = address;
        this.moment = moment;
        this.schema = schema;
    }

    static SqliteSnapshot of(SqliteAddress address, Moment moment) {
        try {
            return new SqliteSnapshot(address, moment, moment.with(DeclaredSchema::read));
        } catch (RuntimeException e) {
            moment.close();
            throw e;
        }
    }

    @Override
    public String id() {
        return moment.id();
    }

    /** Each plan's own, since the types follow the target's, which an earlier plan may have changed. */
    @Override
    public Model model(CatalogRequest request) {
        model = new SqliteCatalog(moment, schema, address.dates().map(Unit::named)).model(address.database(), request);
        return model;
    }

    @Override
    public Dialect dialect() {
        return new SqliteDialect();
    }

    @Override
    public <T> T ask(Function<SqlSession, T> question) {
        return moment.with(question);
    }

    /** A name in square brackets and the name of a parameter can each hide a round bracket. */
    @Override
    public Optional<String> objectionTo(TableName table, String where) {
        boolean hiding = Token.split(where, dialect().quoting()).stream()
                .anyMatch(token -> Stream.of("[", "$", "@", ":", "?").anyMatch(token::is));
        return hiding
                ? Optional.of("it must write names in double quotes, and have no parameters.")
                : JdbcSnapshot.super.objectionTo(table, where);
    }

    /** A table without a key has rowids too. */
    @Override
    public List<Slice> split(Table table, int pieces) {
        return ask(session -> dialect().split(session, table, pieces));
    }

    @Override
    public WatermarkProbe watermarkProbe() {
        return new SqliteWatermarkProbe(moment, schema, model == null ? List.of() : model.tables(), time);
    }

    @Override
    public boolean intact() {
        return moment.holds();
    }

    @Override
    public void close() {
        moment.close();
    }
}
