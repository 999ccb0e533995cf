package io.longshore.engine.csv;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.engine.Call;
import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestPostgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Inferred keys serve all that declared ones do. */
class InferKeysTest {
    private static final List<String> KEYS = List.of(
            "customers FOREIGN KEY (last_order_id) REFERENCES orders(id)",
            "customers PRIMARY KEY (id)",
            "order_lines FOREIGN KEY (order_id) REFERENCES orders(id)",
            "order_lines PRIMARY KEY (order_id, line_no)",
            "orders FOREIGN KEY (customerid) REFERENCES customers(id)",
            "orders PRIMARY KEY (id)");
    private static final String JOINED =
            "SELECT c.name, o.id, n FROM customers c JOIN orders o ON c.id = customerid JOIN order_lines ON order_id = o.id ORDER BY 2, 3";

    @TempDir
    Path folder;

    @TempDir
    Path jobs;

    private final TestDatabase target = TestPostgres.shared().database();

    @BeforeEach
    void saveAShop() throws IOException {
        save("Customers.csv", "ID,name,last_order_id\n01581,Ann,2.0\n98004,Bo,1.0\n");
        save("orders.csv", "id,CustomerID\n1,98004\n2,98004\n");
        save("order_lines.csv", "order_id,line_no,n\n1,1,5\n1,2,6\n2,1,7\n");
    }

    @Test
    void theyServeAnUpsertASyncAndVerify() throws IOException {
        call("run", "mode: upsert\nverify: true").exits(0);
        assertThat(keys()).isEqualTo(KEYS);

        save("orders.csv", "id,CustomerID\n1,98004\n2,01581\n");
        save("order_lines.csv", "order_id,line_no,n\n1,2,8\n2,1,7\n");
        call("run", "mode: upsert").exits(0);
        assertThat(target.query(JOINED)).containsExactly("Bo|1|5", "Bo|1|8", "Ann|2|7");
        assertThat(call("verify", "").exits(1).out()).contains("(order_id, line_no)=(1,1)");

        save("notes.csv", "id,order_id\n1,2\n");
        call("run", "mode: sync\ncreateTables: true\nverify: true").exits(0);
        assertThat(target.query(JOINED)).containsExactly("Bo|1|8", "Ann|2|7");
        assertThat(keys()).hasSize(8).contains("notes FOREIGN KEY (order_id) REFERENCES orders(id)");
    }

    @Test
    void aResumeMasksJoinedColumnsAlikeAndMakesThemAll() throws IOException {
        String job = """
                mode: sync
                masks: {customers.id: scramble, customers.name: keep}
                tables: {order_lines: {rowLevel: {type: range, field: n, max: 7, onFail: abort}}}
                """;
        save("order_lines.csv", "order_id,line_no,n\n1,1,99\n");
        call("run", job).exits(1);
        assertThat(keys()).isNotEqualTo(KEYS);

        save("order_lines.csv", "order_id,line_no,n\n1,1,5\n");
        call("resume", job).exits(0);

        assertThat(keys()).isEqualTo(KEYS);
        assertThat(target.query(JOINED)).containsExactly("Bo|1|5");
        assertThat(target.query("SELECT customerid FROM orders")).doesNotContain("98004");
        call("verify", job).exits(0);
    }

    @Test
    void tablesThatExistGetThemOnlyAsASchemaChange() throws IOException {
        target.sql(Role.OWNER, """
                CREATE TABLE customers (id varchar(5), name text, last_order_id int);
                CREATE TABLE orders (id int, customerid text);
                CREATE TABLE order_lines (order_id smallint, line_no int, n int)""");
        call("run", "").exits(0);
        assertThat(keys()).isEmpty();

        call("run", "mode: truncate\nschemaChanges: apply").exits(0);
        assertThat(keys()).isEqualTo(KEYS);
    }

    private List<String> keys() {
        return target.query("""
                SELECT (conrelid::regclass || ' ' || pg_get_constraintdef(oid)) COLLATE "C" FROM pg_constraint
                WHERE connamespace = 'public'::regnamespace AND contype <> 'n' ORDER BY 1""");
    }

    private void save(String name, String content) throws IOException {
        Files.writeString(folder.resolve(name), content);
    }

    private Call call(String command, String keys) throws IOException {
        Path job = Files.writeString(jobs.resolve("job.yaml"), "inferKeys: true\n" + keys);
        return Call.of(
                action -> () -> {},
                Map.of("LONGSHORE_MASK_SECRET", "0123456789abcdef".repeat(4)),
                List.of(command, job, "--source", folder, "--target", target.url(Role.OWNER), "--json"));
    }
}
