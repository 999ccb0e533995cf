package io.longshore.assessment.golden;

import static io.longshore.assessment.golden.FakeProbe.SNAPSHOT;
import static io.longshore.assessment.golden.Ledgers.CREATED;
import static io.longshore.assessment.golden.Ledgers.FOUND_EMPTY;
import static io.longshore.assessment.golden.Ledgers.FOUND_ROWS;
import static io.longshore.assessment.golden.Ledgers.OTHER_RUN;
import static io.longshore.assessment.golden.Ledgers.THIS_RUN;
import static io.longshore.assessment.golden.Ledgers.firstPages;
import static io.longshore.assessment.golden.Ledgers.keysOfTheShop;
import static io.longshore.assessment.golden.Ledgers.unfinished;
import static io.longshore.assessment.golden.Ledgers.whole;

import io.longshore.assessment.golden.Scenario.Purpose;
import io.longshore.assessment.situation.Chunk;
import io.longshore.assessment.situation.Definition.Origin;
import io.longshore.assessment.situation.LedgerState;
import java.util.List;
import java.util.stream.Stream;

/** Each has a golden plan. Its source and target are named after files in {@code golden/schemas}. */
final class Scenarios {
    private static final List<String> SHOP = List.of("customer", "purchase");
    private static final String LOST = "lost-snapshot";
    private static final String MIRROR = "mode: cdc_mirror";
    private static final String QUARANTINE = "quarantine: {enabled: true, table: public.rejected}\n";
    private static final String WATERMARK =
            "include: purchase\nmode: incremental_watermark\ntables: {purchase: {watermarkColumn: changed}}";

    /** With the basis that {@code mode-watermark-first} stores. */
    private static final String STORED_WATERMARK = """
            {"bound": {"version": 1, "entries": [{
                "job": "golden", "input": "public.purchase", "basis": "5bea014f-518a-34b5-8797-ec67568f5a48",
                "progress": {"settled": {"column": "changed", "kind": "time", "bound": "2024-05-01 00:00:00.000000"}}}]}}""";

    /** What a swap makes of the live table in {@code shop-swapping}. */
    private static final String FINGERPRINT = "59bb03a370966cdb863099447f529100";

    private Scenarios() {}

    static List<Scenario> all() {
        return Stream.of(modes(), mirrors(), cycles(), resumes(), sources(), schemas(), options())
                .flatMap(List::stream)
                .toList();
    }

    private static List<Scenario> modes() {
        return List.of(
                shop("mode-none", ""),
                filledShop("mode-none-refused", ""),
                filledShop("mode-append", "mode: append"),
                filledShop("mode-truncate", "mode: truncate"),
                filledShop("mode-truncate-large", "mode: truncate\njobs: 2").large(),
                filledShop("mode-upsert", "mode: upsert"),
                shop("mode-sync-first", "mode: sync"),
                filledShop("mode-sync", "mode: sync"),
                filledShop(
                        "mode-sync-limited", "mode: sync\nmaxDeletedRows: 10%\ntables: {purchase: {mode: truncate}}"),
                filledShop("mode-sync-quarantine", QUARANTINE + "mode: sync"),
                filledShop("mode-blue-green", "mode: blue_green"),
                new Scenario("mode-blue-green-first", "shop", "empty", "mode: blue_green\ninclude: customer"),
                shop("mode-watermark-first", WATERMARK).holding(50, "customer"),
                filledShop("mode-watermark", WATERMARK)
                        .answering("to_regclass", "_longshore.watermark")
                        .answering("FROM _longshore.watermark", STORED_WATERMARK)
                        .answering("public.purchase", "2024-05-01T00:00:00"));
    }

    private static List<Scenario> mirrors() {
        return List.of(
                new Scenario("mirror-first-load", "shop", "empty", MIRROR),
                shop("mirror-start-empty", MIRROR).to(Purpose.START_EMPTY),
                filledShop("mirror-follow", MIRROR).to(Purpose.FOLLOW),
                filledShop("mirror-follow-new-column", MIRROR)
                        .changing("purchase")
                        .to(Purpose.FOLLOW),
                new Scenario(
                                "mirror-follow-debezium",
                                "mysql",
                                "shop",
                                MIRROR + "\nchanges: {kafka: 'kafka.invalid:9092', topicPrefix: shop}")
                        .to(Purpose.FOLLOW),
                filledShop("mirror-finish", MIRROR).to(Purpose.FINISH));
    }

    private static List<Scenario> cycles() {
        String pin = "cycleResolution: [{deferredFk: %s, strategy: %s}]";
        return List.of(
                cycle("cycle-deferred", "lock, latch", ""),
                cycle("cycle-backfill", "team, player", ""),
                cycle("cycle-statement", "hen, egg", ""),
                cycle("cycle-rebuild", "hen, egg", "constraints: rebuild"),
                cycle("cycle-self-reference", "node", ""),
                cycle("cycle-pinned", "team, player", pin.formatted("team.captain", "statement")),
                cycle("cycle-pinned-refused", "hen, egg", pin.formatted("hen.egg", "backfill")),
                cycle("cycle-sync", "hen, egg", "mode: sync").holding(50, "hen"),
                cycle("cycle-sync-refused", "hen, egg", "mode: sync\ntables: {egg: {mode: upsert}}")
                        .holding(50, "hen", "egg"),
                cycle("cycle-upsert", "team, player", "mode: upsert").holding(50, "team", "player"));
    }

    private static List<Scenario> resumes() {
        List<Chunk> both = List.of(whole("customer", LOST), whole("purchase", LOST));
        List<Chunk> parent = List.of(whole("customer", SNAPSHOT));
        LedgerState loaded = unfinished(THIS_RUN, FOUND_EMPTY, SHOP, both);
        LedgerState added = unfinished(THIS_RUN, FOUND_ROWS, SHOP, both);
        LedgerState dropped = unfinished(THIS_RUN, FOUND_EMPTY, SHOP, parent, keysOfTheShop(Origin.DROPPED));
        List<Chunk> withheld = List.of(whole("team", SNAPSHOT, "captain"), whole("player", SNAPSHOT));
        return List.of(
                shop("resume-half-a-table", "constraints: keep\njobs: 2")
                        .large()
                        .after(unfinished(
                                THIS_RUN,
                                FOUND_EMPTY,
                                SHOP,
                                List.of(whole("customer", SNAPSHOT), firstPages("purchase", 10_000, SNAPSHOT))))
                        .holding(100, "customer", "purchase"),
                shop("resume-source-unchanged", "").after(loaded).holding(100, "customer", "purchase"),
                shop("resume-source-changed", "")
                        .after(loaded)
                        .holding(100, "customer", "purchase")
                        .changing("customer"),
                shop("resume-rows-lost", "").after(loaded).holding(100, "customer"),
                shop("resume-append-refused", "mode: append")
                        .after(added)
                        .holding(150, "customer", "purchase")
                        .changing("purchase"),
                shop("resume-upsert-again", "mode: upsert")
                        .after(added)
                        .holding(150, "customer", "purchase")
                        .changing("purchase"),
                shop("resume-sync-again", "mode: sync")
                        .after(unfinished(THIS_RUN, FOUND_ROWS, SHOP, parent))
                        .holding(150, "customer", "purchase"),
                shop("resume-fewer-tables", "include: customer").after(loaded).holding(100, "customer", "purchase"),
                cycle("resume-backfill", "team, player", "")
                        .after(unfinished(THIS_RUN, FOUND_EMPTY, List.of("team", "player"), withheld))
                        .holding(100, "team", "player"),
                begunShop("resume-created", "")
                        .after(unfinished(THIS_RUN, CREATED, SHOP, parent, keysOfTheShop(Origin.CREATED))),
                begunShop("resume-dropped-keys", "").after(dropped),
                begunShop("resume-clean-up", "").after(dropped).to(Purpose.CLEAN_UP),
                begunShop("resume-taken-over", "mode: truncate")
                        .after(unfinished(OTHER_RUN, FOUND_EMPTY, SHOP, parent, keysOfTheShop(Origin.DROPPED))),
                filledShop("resume-other-append-refused", "mode: append")
                        .after(unfinished(OTHER_RUN, FOUND_ROWS, SHOP, parent)),
                swapping("resume-sibling", FINGERPRINT),
                swapping("resume-sibling-stale", "of an altered table"),
                swapping("resume-sibling-clean-up", FINGERPRINT).to(Purpose.CLEAN_UP),
                shop("resume-no-ledger", "").after(Ledgers.NOT_ALLOWED));
    }

    private static List<Scenario> sources() {
        return Stream.of("mysql", "oracle", "csv")
                .flatMap(source -> Stream.of(
                        new Scenario("source-" + source + "-created", source, "empty", ""),
                        new Scenario("source-" + source + "-upsert", source, "shop", "mode: upsert")
                                .holding(50, "customer", "purchase")))
                .toList();
    }

    private static List<Scenario> schemas() {
        return List.of(
                new Scenario("schema-created", "shop", "empty", ""),
                new Scenario("schema-created-large", "shop", "empty", "").large(),
                new Scenario("schema-renamed", "shop", "empty", """
                        targetSchema: copy
                        tables: {customer: {target: copy.client, columns: {email: {name: mail, type: varchar(80)}}}}"""),
                new Scenario("schema-objects-created", "weather", "empty", ""),
                new Scenario("schema-objects-truncate", "weather", "weather", "mode: truncate")
                        .holding(50, "reading", "reading_old", "note"),
                new Scenario("schema-altered-refused", "shop", "shop-altered", ""),
                new Scenario("schema-altered", "shop", "shop-altered", """
                        tables: {purchase: {columns: {total: {round: true}, changed: {exclude: true}}}}"""));
    }

    private static List<Scenario> options() {
        return List.of(
                shop("split-for-speed", "include: customer\nconstraints: keep").reading(1_000_000),
                shop("verify", "").to(Purpose.VERIFY),
                shop("verify-after-load", "verify: true\nwriter: reactive\ninclude: customer"),
                shop("quarantine", QUARANTINE + """
                        tables: {customer: {rowLevel: [{type: regex, field: email, pattern: '@', onFail: skip}]}}"""),
                filledShop("quarantine-replay", QUARANTINE).to(Purpose.REPLAY),
                shop("subset", "orphans: nullify\ntables: {customer: {where: id < 10}}"),
                shop("hooks-and-checks", """
                        tables:
                          purchase:
                            preHook: {type: sql, statement: ANALYZE customer}
                            datasetLevel: {rowCount: {min: 1}}
                            postHook: {type: sql, statement: VACUUM purchase}"""),
                shop("derived", """
                        derived: {spent: {query: 'SELECT customer_id, sum(total) FROM purchase GROUP BY 1'}}"""));
    }

    private static Scenario shop(String name, String keys) {
        return new Scenario(name, "shop", "shop", keys);
    }

    private static Scenario filledShop(String name, String keys) {
        return shop(name, keys).holding(50, "customer", "purchase");
    }

    private static Scenario begunShop(String name, String keys) {
        return new Scenario(name, "shop", "shop-begun", keys).holding(100, "customer");
    }

    private static Scenario swapping(String name, String fingerprint) {
        return new Scenario(name, "shop", "shop-swapping", "mode: blue_green\ninclude: customer")
                .after(Ledgers.withSibling(fingerprint))
                .holding(100, "customer", "customer_longshore_next");
    }

    private static Scenario cycle(String name, String tables, String keys) {
        return new Scenario(name, "cycles", "cycles", "include: [" + tables + "]\n" + keys);
    }
}
