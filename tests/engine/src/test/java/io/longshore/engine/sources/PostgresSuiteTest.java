package io.longshore.engine.sources;

import io.longshore.testkit.Programs;
import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestPostgres;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;

class PostgresSuiteTest extends SourceSuite implements FeedContract {
    private @Nullable TestPostgres logical;

    @AfterEach
    void stopItsOwnServer() {
        Optional.ofNullable(logical).ifPresent(TestPostgres::close);
    }

    @Override
    public Origin origin(String script) {
        Programs.require("pg_dump");
        TestDatabase database = TestPostgres.shared().database(script);
        return new Origin(database.url(Role.READER), database::sql);
    }

    @Override
    public Origin followed(String script) {
        logical = TestPostgres.dedicated(Map.of("wal_level", "logical"));
        TestDatabase database = logical.database(script);
        return new Origin(database.url(Role.POSTGRES), database::sql);
    }

    @Override
    public long heldOpen(Origin origin) {
        String database = origin.address().replaceFirst(".*/", "").replaceFirst("\\?.*", "");
        return TestPostgres.shared()
                .admin()
                .count("pg_stat_activity WHERE datname = '%s' AND backend_type = 'client backend'".formatted(database));
    }
}
