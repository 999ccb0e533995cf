package io.longshore.sources.binlog;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StatementsTest {
    private final Statements statements =
            new Statements(new MirroredNames("shop", List.of("a", "b", "odd`name"), false), "triggered"::equals);

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            shop | truncate /* b */ TABLE `odd``name` | empties odd`name
            other | TRUNCATE shop . a | empties a
            other | TRUNCATE a | nothing
            shop | SET STATEMENT lock_wait_timeout = 1 FOR TRUNCATE b | empties b
            shop | ALTER TABLE c ADD a int COMMENT 'TABLE b' | nothing
            shop | ALTER TABLE a ADD INDEX (x, y), DROP KEY `z`, ALGORITHM = INPLACE | nothing
            shop | ALTER TABLE a ADD INDEX (x), MODIFY x int | a
            shop | ALTER IGNORE TABLE a ADD UNIQUE (x) | a
            shop | ALTER TABLE a ADD KEY (x) PARTITION BY HASH (x) | a
            shop | ALTER TABLE a COMMENT 'x' ENGINE = BLACKHOLE | a
            shop | ALTER TABLE a COMMENT 'it\\'s' /*!50100 , DROP x */ | a
            other | ALTER TABLE c EXCHANGE PARTITION p WITH TABLE shop.b | b
            shop | ALTER TABLE c RENAME TO a | a
            shop | RENAME TABLE other.a TO c, b TO d | b
            shop | DROP TABLE IF EXISTS c, a -- b | a
            shop | DROP /*!40005 TEMPORARY */ TABLE a | nothing
            shop | CREATE TABLE c (x int REFERENCES a (x)) | nothing
            shop | CREATE OR REPLACE TABLE a (x int) | a
            shop | CREATE DEFINER = root@localhost TRIGGER t AFTER INSERT ON a FOR EACH ROW DELETE FROM b | nothing
            other | DROP DATABASE IF EXISTS shop | all
            shop | DROP DATABASE other | nothing
            other | UPDATE c x JOIN shop.b y ON x.n = y.n SET y.n = 1.5 | b
            other | INSERT INTO triggered.c VALUES (1) | all
            triggered | DELETE FROM c | all
            mysql | INSERT INTO mysql.rds_heartbeat2 VALUES (1, 2) | nothing
            shop | ANALYZE TABLE a | nothing
            shop | ANALYZE FORMAT = JSON DELETE FROM a | a
            other | IMPORT TABLE FROM 'a.sdi' | all
            """)
    void aStatementTouches(String database, String sql, String expected) {
        Statements.Effect effect = statements.effect(new Query(database, Query.split(sql, 0), true, false));

        assertThat(
                        effect instanceof Statements.Effect.Truncated truncated
                                ? "empties " + truncated.table()
                                : shown(((Statements.Effect.Unlogged) effect).tables()))
                .isEqualTo(expected);
    }

    private static String shown(Set<String> tables) {
        return tables.isEmpty() ? "nothing" : tables.size() == 3 ? "all" : String.join(" ", new TreeSet<>(tables));
    }
}
