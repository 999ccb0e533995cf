package io.longshore.sources.csv;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.job.Job;
import io.longshore.common.job.reader.JobReader;
import io.longshore.common.plan.Finding;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.ModelIndex;
import io.longshore.sources.catalog.ModelTable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * A folder is written as {@code file: header/row/row; file: ...}. Its keys are written as {@code table(primary)},
 * {@code table!(unique)} and {@code table(columns)>parent(columns)}.
 */
class InferredKeysTest {
    private static final String INFER = "inferKeys: true\n";
    private static final String UUID = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11";
    private static final String CAPITALS = "A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11";

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            customers: id/1/2; orders: id,customer_id/1,2/2,                       | customers(id) orders(id) orders(customer_id)>customers(id)
            Categories: CategoryID/1/2; Items: ItemID,CategoryID/1,2               | categories(CategoryID) items(ItemID) items(CategoryID)>categories(CategoryID)
            people: id/1; cars: Car No,Person Id/5,1                               | cars(Car No) cars(Person Id)>people(id) people(id)
            customer: c_custkey,c_tax/1,1; orders: o_orderkey,o_custkey/7,1        | customer(c_custkey) orders(o_orderkey) orders(o_custkey)>customer(c_custkey)
            clientes: id_cliente/1; ventas: id_venta,id_cliente/1,1                | clientes(id_cliente) ventas(id_venta) ventas(id_cliente)>clientes(id_cliente)
            dim_store: store_sk/1; fact_sales: id,store_sk/1,1                     | dim_store(store_sk) fact_sales(id) fact_sales(store_sk)>dim_store(store_sk)
            auth_user: id/1/2; shop_cart: id,user_id/1,2                           | auth_user(id) shop_cart(id) shop_cart(user_id)>auth_user(id)
            addresses: id/1/2; box: id,ship_to_address_id,address2_id/1,1,2        | addresses(id) box(id) box(ship_to_address_id)>addresses(id) box(address2_id)>addresses(id)
            items: id/1; line_items: id/1; taxes: id,line_item_id/1,1              | items(id) line_items(id) taxes(id) taxes(line_item_id)>line_items(id)
            countries: id,code/1,NO; cities: id,country_code/1,NO                  | cities(id) cities(country_code)>countries(code) countries(id) countries!(code)
            nodes: id,parent_id/1,/2,1                                             | nodes(id) nodes(parent_id)>nodes(id)
            staff: id,reports_to/1,1/2,1                                           | staff(id) staff(reports_to)>staff(id)
            film: id/1; actor: id/1/2; film_actor: actor_id,film_id,n/1,1,0/2,1,0  | actor(id) film(id) film_actor(actor_id,film_id) film_actor(actor_id)>actor(id) film_actor(film_id)>film(id)
            order_lines: order_id,line_no/1,1/1,2; returns: id,order_id,line_no/1,1,2/2,9, | order_lines(order_id,line_no) returns(id) returns(order_id,line_no)>order_lines(order_id,line_no)
            users: tenant_id,id/1,1/2,1; posts: id,tenant_id,user_id/1,2,1         | posts(id) posts(tenant_id,user_id)>users(tenant_id,id) users(tenant_id,id)
            user: id/1; users: id/2; posts: id,user_id/1,2                         | posts(id) posts(user_id)>users(id) user(id) users(id)
            """)
    void namesAreUnderstoodAsPeopleMeanThem(String files, String keys) throws IOException {
        assertThat(keys(model(files, INFER))).isEqualTo(keys);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            shippers: id/1/2/3; orders: id,quantity,priority/1,1,2/2,3,1           | orders(id) shippers(id)
            prices: amount,day/1,2024-01-01/2,2024-01-02                           | ''
            users: id/1/2/3; logins: user_id,n/1,5/2,6/3,7                         | logins(user_id)>users(id) users(id)
            sales: shop_id,product_id,n/1,1,5/2,2,6/3,1,7                          | ''
            users: id,name; posts: id,user_id/1,                                   | posts(id)
            users: id/1; posts: id,user_id/1,/2,                                   | posts(id) users(id)
            users: id/1; posts: id,legacy_user_id,users/1,1,1                      | posts(id) users(id)
            ratings: id/1/2/3/4/5/6/7/8/9; films: id,rating/1,1/2,3                | films(id) ratings(id)
            shops: id,manager_id/1,2/2,                                            | shops(id)
            pupils: id,parent_id/1,2/2,3/3,1                                       | pupils(id)
            notes: id,parent_type,parent_id/1,Post,2/2,Post,                       | notes(id)
            user: user_id/1/2; users: user_id/1/2                                  | user(user_id) users(user_id)
            """)
    void coincidenceMakesNoKey(String files, String keys) throws IOException {
        assertThat(keys(model(files, INFER))).isEqualTo(keys);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            users: id/1/2/1                                 | ~~                                               | users.csv, line 4 repeats "1"
            users: id,n/1,1/,2                              | ~~                                               | users.csv, line 3 has no value
            users: id/1.5/1.50                              | ~~                                               | line 3 repeats "1.5"
            users: id/007/7                                 | tables: {users: {columns: {id: {type: int}}}}    | line 3 repeats "7"
            users: id,mail/1,a/2,a                          | tables: {users: {upsertKey: mail}}               | line 3 repeats "a"
            users: id/1; posts: user_id/1/3                 | ~~                                               | posts.csv, line 3 has "3", which is not in public.users (id)
            users: id/1; posts: user_id/1.0/1.5             | ~~                                               | line 3 has "1.5"
            users: id/1; posts: user_id/1/NULL              | ~~                                               | set csv.nulls: ['', 'NULL']
            users: id/7; posts: user_id/007                 | ~~                                               | only as bigint
            users: id/007; posts: user_id/7                 | ~~                                               | line 2 has "7"
            users: id/a/7; posts: "user_id"/"7"/""          | ~~                                               | line 3 has ""
            user: id/1; users: id/1; posts: user_id/1       | ~~                                               | fit public."user" (id) and public.users (id) alike
            users: id/1; posts: user_id/3                   | masks: {"*.*": keep}                             | line 2 has a value, which
            users: id/1/2; posts: user_id/2                 | tables: {users: {rowLevel: {type: range, field: id, max: 1, onFail: skip}}} | line 2 has "2"
            users: id/1; posts: user_id/1                   | tables: {posts: {columns: {user_id: {type: numeric}}}, users: {columns: {id: {type: int}}}} | cannot be joined
            """)
    void aContradictionIsNamed(String files, String job, String warning) throws IOException {
        Model model = model(files, INFER + job);

        assertThat(keys(model)).doesNotContain(">");
        assertThat(model.findings())
                .filteredOn(finding -> finding.severity() == Finding.Severity.WARNING)
                .singleElement()
                .extracting(Finding::message)
                .asString()
                .contains(warning);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "7/8 | 7.0 | '' | bigint",
                "007/7 | 7 | '' | text",
                "7 | 7/NULL | 'tables: {posts: {csv: {nulls: [\"NULL\"]}}}' | bigint",
                "7 | 007 | 'tables: {posts: {columns: {user_id: {type: smallint}}}}' | bigint",
                "007 | 07 | 'tables: {users: {columns: {id: {type: integer}}}}' | bigint",
                "7 | 7 | 'tables: {posts: {columns: {user_id: {type: varchar(3)}}}}' | text",
                UUID + " | " + CAPITALS + " | '' | uuid",
                CAPITALS + " | " + UUID + " | '' | uuid",
                "2024-03-25 | 25.3.2024 | '' | date"
            })
    void bothEndsGetOneType(String parents, String children, String job, String type) throws IOException {
        Model model = model("users: id/" + parents + "; posts: user_id/" + children, INFER + job);

        assertThat(keys(model)).isEqualTo("posts(user_id)>users(id) users(id)");
        assertThat(model.tables())
                .extracting(table -> table.columns().get(0).type().declared())
                .containsExactly(type, type);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            a: nr0/1; b: who/1        | tables: {a: {target: users, columns: {nr0: {name: id}}}, b: {columns: {who: {name: user_id}}}} | a(nr0) b(who)>a(nr0)
            u1: id/1; u2: id/2; posts: user_id/2     | tables: {users: {files: u?.csv}}                            | posts(user_id)>users(id) users(id)
            u1: id/1; u2: id/1                       | tables: {users: {files: u?.csv}}                            | ''
            users: id/1; posts: id,user_id/1,1       | tables: {posts: {columns: {user_id: {exclude: true}}}}      | posts(id) users(id)
            users: id/1; posts: id,user_id/1,1       | excludeRows: users                                          | posts(id) users(id)
            users: id,n/1,1/,9                       | tables: {users: {rowLevel: {type: notNull, field: id, onFail: skip}}} | users(id)
            users: id,mail/1,a/2,b                   | tables: {users: {upsertKey: mail}}                          | users(id) users!(mail)
            rates: day,rate/2024-01-01,1             | tables: {rates: {upsertKey: day}}                           | rates(day)
            users: id/1.2/1.4                        | tables: {users: {columns: {id: {type: int, round: true}}}}  | ''
            """)
    void keysFollowWhatTheJobLoads(String files, String job, String keys) throws IOException {
        assertThat(keys(model(files, INFER + job))).isEqualTo(keys);
    }

    @Test
    void manyRowsBearOutWhatAFewCannot() throws IOException {
        String files = "people: playerID,n" + rows(40, n -> "p" + n + ",1")
                + "; pay: playerID,year,n" + rows(400, n -> "p" + n % 40 + ',' + n / 40 + ",1")
                + "; calendar: service_id,n/a,1/b,1; trips: id,service_id" + rows(40, n -> n + ",a");

        assertThat(keys(model(files, INFER)))
                .isEqualTo("calendar(service_id) pay(playerID,year) pay(playerID)>people(playerID) people(playerID)"
                        + " trips(id) trips(service_id)>calendar(service_id)");
    }

    @Test
    void aListingSaysWhatItHasReadAndTheKeyReadsTheRest() throws IOException {
        String files = "tags: id/1; users: id" + rows(20_000, n -> "u" + n) + "; posts: id,user_id,editor_user_id"
                + rows(20_000, n -> n + ",u" + (19_999 - n) + ",u" + n) + "/0,u1,nobody";

        Model listed = model(files, "");

        assertThat(keys(listed)).isEmpty();
        assertThat(listed.findings())
                .extracting(Finding::message)
                .satisfiesExactly(
                        posts -> assertThat(posts)
                                .contains("PRIMARY KEY (id), FOREIGN KEY (user_id)", "first 5,000 rows", "inferKeys"),
                        tags -> assertThat(tags).contains("PRIMARY KEY (id). Every row", "inferKeys"),
                        users -> assertThat(users).contains("first 5,000 rows"));
        assertThat(keys(model(files, INFER))).isEqualTo("posts(user_id)>users(id) tags(id) users(id)");
        assertThat(model(files, "inferKeys: false").findings()).isEmpty();
    }

    private static String rows(int count, IntFunction<String> row) {
        return IntStream.range(0, count).mapToObj(n -> '/' + row.apply(n)).collect(joining());
    }

    private Model model(String files, String keys) throws IOException {
        for (String file : files.split("; ", -1)) {
            String[] parts = file.split(": ", 2);
            Files.writeString(folder.resolve(parts[0] + ".csv"), parts[1].replace('/', '\n') + '\n');
        }
        Job job = JobReader.forServices(("source: a\ntarget: b\ncsv: {headerLine: 1}\n" + keys).getBytes(UTF_8));
        Model model = new CsvSnapshot(Folder.of(folder))
                .catalog(new Reading.Everything(job, Reading.target("")))
                .model()
                .orElseThrow();
        assertThat(model.findings()).noneMatch(Finding::refuses);
        return model;
    }

    private static String keys(Model model) {
        List<String> keys = new ArrayList<>();
        for (ModelTable table : model.tables().stream()
                .sorted(Comparator.comparing(ModelTable::name))
                .toList()) {
            String name = table.name().name();
            table.rules()
                    .indexes()
                    .forEach(index -> keys.add(
                            name + (index.kind() == ModelIndex.Kind.PRIMARY ? "" : "!") + list(index.columns())));
            table.rules()
                    .foreignKeys()
                    .forEach(key -> keys.add(
                            name + list(key.columns()) + '>' + key.parent().name() + list(key.parentColumns())));
        }
        return String.join(" ", keys);
    }

    private static String list(List<String> columns) {
        return '(' + String.join(",", columns) + ')';
    }
}
