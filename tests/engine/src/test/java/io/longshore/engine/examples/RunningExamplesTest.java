package io.longshore.engine.examples;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.engine.Call;
import io.longshore.engine.recovery.Child;
import io.longshore.testkit.Programs;
import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestMariaDb;
import io.longshore.testkit.TestPostgres;
import io.longshore.testkit.oracle.OracleStandIn;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs each example by the commands in its comments, most of them on a small {@code tests/bench/shop.sql}. */
class RunningExamplesTest {
    /** The first two need Kafka, and are run by the system tests. */
    private static final List<String> WITH_OWN_TEST = List.of(
            "mirror-debezium",
            "scheduled",
            "mirror-mysql",
            "csv",
            "derived",
            "fill",
            "hooks-and-checks",
            "mirror",
            "mysql",
            "oracle",
            "quarantine",
            "subset",
            "upsert");

    private static TestDatabase shop;

    private final TestDatabase target = TestPostgres.shared().database();

    @BeforeAll
    static void makeTheShop() {
        shop = shopOn(TestPostgres.shared());
    }

    static List<String> allOthers() throws IOException {
        try (Stream<Path> files = Files.list(Example.ROOT.resolve("examples"))) {
            return files.map(file -> file.getFileName().toString())
                    .filter(name -> name.endsWith(".yaml"))
                    .map(name -> name.replace(".yaml", ""))
                    .filter(name -> !WITH_OWN_TEST.contains(name))
                    .sorted()
                    .toList();
        }
    }

    @ParameterizedTest
    @MethodSource("allOthers")
    void copiesTheShop(String name) {
        new Example(name).from(shop).into(target).run();

        assertThat(target.contents()).isEqualTo(shop.contents());
    }

    @ParameterizedTest
    @ValueSource(strings = {"fill", "upsert"})
    void fillsTablesAsARoleThatOnlyChangesRows(String name) {
        target.sql(Role.OWNER, shop.ddl());
        target.grantWriter();

        new Example(name).from(shop).into(target).run();

        assertThat(target.contents()).isEqualTo(shop.contents());
    }

    @Test
    void subsetTakesOneCustomerInAHundredWithTheirAddresses() {
        new Example("subset").from(shop).into(target).run();

        assertThat(target.query("SELECT id FROM customer")).containsExactly("100");
        assertThat(target.query("SELECT customer_id FROM address")).containsExactly("100");
        assertThat(target.query("SELECT id FROM product ORDER BY 1"))
                .isNotEmpty()
                .isEqualTo(
                        shop.query(
                                "SELECT DISTINCT product_id FROM order_line JOIN order_header ON id = order_id WHERE customer_id = 100 ORDER BY 1"));
        assertThat(target.count("category")).isEqualTo(shop.count("category"));
    }

    @Test
    void quarantineKeepsOutACustomerWithoutAnAddressToWriteTo() {
        TestDatabase flawed = shopOn(TestPostgres.shared());
        flawed.sql("UPDATE customer SET email = 'nobody' WHERE id = 7");
        Example example = new Example("quarantine").from(flawed).into(target);
        List<List<String>> commands = example.commands();

        example.call(commands.get(0)).exits(0);
        assertThat(target.count("customer")).isEqualTo(99);
        assertThat(example.call(commands.get(1)).exits(0).out()).contains("public.customer");

        target.sql("""
                UPDATE dlq.rejected SET "row" = "row" || '{"email": "user7@example.org"}' WHERE "nodeId" = 'public.customer'""");
        example.call(commands.get(2)).exits(0);
        assertThat(target.contents()).containsAllEntriesOf(shop.contents());
    }

    @Test
    void derivedWorksOutWhoMayReadWhat() {
        new Example("derived").into(target).run();

        assertThat(target.query("TABLE folders_per_reader ORDER BY 1"))
                .containsExactly("ada|5", "engineers|5", "grace|3", "staff|3");
    }

    @Test
    void csvLoadsItsFiles() {
        runInTheRoot(new Example("csv").into(target), Map.of());

        assertThat(target.query("SELECT placed_on, total FROM orders ORDER BY id"))
                .containsExactly("2024-04-03|12.50", "2024-04-05|1200.00", "2025-01-02|");
        assertThat(target.count("customers") + target.count("regions")).isEqualTo(5);
    }

    @Test
    void hooksAndChecksTellsAnotherSystem(@TempDir Path folder) throws Exception {
        try (WebhookReceiver receiver = new WebhookReceiver(folder)) {
            Example example = new Example("hooks-and-checks").from(shop).into(target);
            example.variables().put("ORDERS_WEBHOOK", receiver.url());

            runInTheRoot(example, receiver.admission());

            assertThat(target.contents()).isEqualTo(shop.contents());
            assertThat(receiver.bodies).first().asString().contains("order_header");
        }
    }

    @Test
    void mirrorFollowsTheShopUntilItIsFinished() {
        try (TestPostgres logical = TestPostgres.dedicated(Map.of("wal_level", "logical"))) {
            TestDatabase live = shopOn(logical);
            Example example = new Example("mirror").from(live).into(target);
            List<List<String>> commands = example.commands();
            CompletableFuture<Call> run = CompletableFuture.supplyAsync(
                    () -> example.call(commands.get(0)), work -> new Thread(work).start());
            live.await("EXISTS (SELECT FROM pg_stat_replication WHERE state IN ('catchup', 'streaming'))");

            live.sql("UPDATE customer SET name = 'changed' WHERE id = 1");
            example.call(commands.get(1)).exits(0);
            run.orTimeout(2, TimeUnit.MINUTES).join().exits(0);
            example.call(commands.get(2)).exits(0);

            assertThat(target.contents()).isEqualTo(live.contents());
            assertThat(live.count("pg_replication_slots")).isZero();
        }
    }

    @Test
    void mirrorMysqlLoadsAndThenFollows() {
        TestMariaDb.Database source =
                TestMariaDb.shared().database("CREATE TABLE item (id int PRIMARY KEY); INSERT INTO item VALUES (1)");
        new Example("mirror-mysql").from(source.url()).into(target).run();
        source.sql("UPDATE item SET id = 2");

        new Example("mirror-mysql").from(source.url()).into(target).run();

        assertThat(target.query("SELECT id FROM item")).containsExactly("2");
    }

    @Test
    void mysqlSetsAsideWhatPostgresCannotHold() {
        TestMariaDb.Database source = TestMariaDb.shared().database("""
                CREATE TABLE Visit (Id int PRIMARY KEY, Day date NOT NULL);
                INSERT INTO Visit VALUES (1, '2024-02-29'), (2, '2024-02-00')""");

        new Example("mysql").from(source.url()).into(target).run();

        assertThat(target.query("SELECT id, day FROM visit")).containsExactly("1|2024-02-29");
        assertThat(target.count("dlq.rejected")).isOne();
    }

    @Test
    void oracleLoadsIntoASchemaOfItsOwn() {
        OracleStandIn oracle = OracleStandIn.schema();
        oracle.sql("""
                CREATE TABLE dept (id NUMBER(9), name VARCHAR2(20));
                INSERT INTO dept VALUES (1, 'Sales')""");

        new Example("oracle").from(oracle.url()).into(target).run();

        assertThat(target.query("TABLE hr.dept")).containsExactly("1|Sales");
    }

    /** In a process of its own, for an example that depends on the current folder or on the JVM's settings. */
    private static void runInTheRoot(Example example, Map<String, String> more) {
        Map<String, String> variables = new HashMap<>(example.variables());
        variables.putAll(more);
        for (List<String> command : example.commands()) {
            try (Child child = Child.startIn(Example.ROOT, variables, command)) {
                child.ended().exits(0);
            }
        }
    }

    private static TestDatabase shopOn(TestPostgres server) {
        TestDatabase database = server.database();
        String script = Example.ROOT.resolve("tests/bench/shop.sql").toString();
        Programs.run("psql", Map.of(), "-Xq", "-vON_ERROR_STOP=1", "-vscale=0.001", "-f", script, database.url());
        return database;
    }
}
