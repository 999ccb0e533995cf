package io.longshore.testkit.oracle;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.function.BinaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Interprets Oracle's DDL for {@link OracleStandIn}. It fills the {@code ALL_} views as Oracle's reference describes
 * them, and makes bare tables for the rows. No constraint is enforced.
 */
final class OracleDictionary {
    private static final String VIEWS = """
            CREATE TABLE all_tables (owner VARCHAR, table_name VARCHAR, num_rows NUMBER, avg_row_len NUMBER,
                partitioned VARCHAR DEFAULT 'NO', temporary VARCHAR DEFAULT 'N', nested VARCHAR DEFAULT 'NO',
                secondary VARCHAR DEFAULT 'N', dropped VARCHAR DEFAULT 'NO', iot_type VARCHAR, logging VARCHAR DEFAULT 'YES');
            CREATE TABLE all_tab_cols (owner VARCHAR, table_name VARCHAR, column_name VARCHAR, data_type VARCHAR,
                char_length INT, data_precision INT, data_scale INT, nullable VARCHAR, identity_column VARCHAR,
                data_default VARCHAR, column_id INT, internal_column_id INT, virtual_column VARCHAR DEFAULT 'NO',
                hidden_column VARCHAR DEFAULT 'NO', user_generated VARCHAR DEFAULT 'YES');
            CREATE TABLE all_constraints (owner VARCHAR, table_name VARCHAR, constraint_name VARCHAR, constraint_type VARCHAR,
                status VARCHAR, validated VARCHAR, deferrable VARCHAR, deferred VARCHAR, delete_rule VARCHAR,
                r_owner VARCHAR, r_constraint_name VARCHAR, index_name VARCHAR, search_condition VARCHAR);
            CREATE TABLE all_cons_columns (owner VARCHAR, constraint_name VARCHAR, column_name VARCHAR, position INT);
            CREATE TABLE all_indexes (owner VARCHAR, table_owner VARCHAR, table_name VARCHAR, index_name VARCHAR,
                index_type VARCHAR, uniqueness VARCHAR, status VARCHAR DEFAULT 'VALID');
            CREATE TABLE all_ind_columns (index_owner VARCHAR, index_name VARCHAR, column_name VARCHAR, column_position INT, descend VARCHAR);
            CREATE TABLE all_ind_expressions (index_owner VARCHAR, index_name VARCHAR, column_expression VARCHAR, column_position INT);
            CREATE TABLE all_sequences (sequence_owner VARCHAR, sequence_name VARCHAR, increment_by NUMBER, min_value NUMBER,
                max_value NUMBER, cycle_flag VARCHAR, last_number NUMBER);
            CREATE TABLE all_tab_identity_cols (owner VARCHAR, table_name VARCHAR, column_name VARCHAR, sequence_name VARCHAR);
            CREATE TABLE all_tab_comments (owner VARCHAR, table_name VARCHAR, comments VARCHAR);
            CREATE TABLE all_col_comments (owner VARCHAR, table_name VARCHAR, column_name VARCHAR, comments VARCHAR);
            CREATE TABLE all_objects (owner VARCHAR, object_type VARCHAR, object_name VARCHAR, generated VARCHAR DEFAULT 'N',
                object_id INT, data_object_id INT, last_ddl_time TIMESTAMP(0));
            CREATE TABLE all_policies (object_owner VARCHAR, object_name VARCHAR, policy_name VARCHAR, sel VARCHAR, enable VARCHAR);
            CREATE TABLE all_log_groups (owner VARCHAR, table_name VARCHAR, log_group_type VARCHAR);
            CREATE TABLE session_privs (privilege VARCHAR);
            CREATE TABLE all_triggers (table_owner VARCHAR, table_name VARCHAR, trigger_name VARCHAR);
            CREATE TABLE all_external_tables (owner VARCHAR, table_name VARCHAR);
            CREATE TABLE all_object_tables (owner VARCHAR, table_name VARCHAR, nested VARCHAR)""";

    private static final Pattern COLUMN = Pattern.compile(
            "(\\S+) (INTERVAL \\w+(?:\\(\\d\\))? TO \\w+(?:\\(\\d\\))?|TIMESTAMP(?:\\(\\d\\))?(?: WITH (?:LOCAL )?TIME ZONE)?|LONG RAW|\\w+)"
                    + "(?: ?\\((\\d+|\\*)(?:, ?(-?\\d+))?[ A-Z]*\\))?(.*)");
    private static final Pattern CONSTRAINT = Pattern.compile(
            "CONSTRAINT (\\S+) (PRIMARY KEY|UNIQUE|FOREIGN KEY|CHECK) ?\\((.*?)\\)(?: REFERENCES (\\w+) ?(?:\\(([^)]*)\\))?)?([A-Z ]*)");

    private final Connection h2;
    private final String owner;
    private int generated;
    private int objects;

    OracleDictionary(Connection h2, String owner) throws SQLException {
        this.h2 = h2;
        this.owner = owner;
        run(VIEWS);
        run("CREATE SCHEMA " + owner);
    }

    /** Gives false for a statement that is not DDL. */
    boolean interpret(String statement) throws SQLException {
        String sql = normalised(statement);
        return on(
                        "CREATE TABLE (\\S+) ?\\((.*)\\)( ORGANIZATION INDEX)?",
                        sql,
                        parts -> table(
                                name(parts.get(1)),
                                items(parts.get(2)),
                                !parts.get(3).isEmpty()))
                || on("ALTER TABLE (\\S+) ADD (?:\\( ?(.*)\\)|(CONSTRAINT .*))", sql, parts -> {
                    for (String item : items(parts.get(2) + parts.get(3))) {
                        constraint(name(parts.get(1)), item);
                    }
                })
                || on(
                        "ALTER TABLE \\S+ (ENABLE|DISABLE) CONSTRAINT (\\S+)",
                        sql,
                        parts -> run(
                                "UPDATE all_constraints SET status = ? WHERE constraint_name = ?",
                                parts.get(1) + 'D',
                                parts.get(2)))
                || on(
                        "CREATE (UNIQUE )?INDEX (\\S+) ON ([^ (]+) ?\\((.*)\\)",
                        sql,
                        parts -> index(
                                name(parts.get(3)),
                                name(parts.get(2)),
                                !parts.get(1).isEmpty(),
                                items(parts.get(4))))
                || on("DROP TABLE (\\S+)", sql, parts -> drop(name(parts.get(1))))
                || on("CREATE SEQUENCE (\\S+)(.*)", sql, parts -> sequence(name(parts.get(1)), parts.get(2)))
                || on(
                        "COMMENT ON (?:TABLE|COLUMN) (\\w+)(?:\\.(\\w+))? IS '(.*)'",
                        sql,
                        parts ->
                                comment(parts.get(1), parts.get(2), parts.get(3).replace("''", "'")))
                || on(
                        "CREATE (?:OR REPLACE )?TRIGGER (\\S+) .*? ON (\\S+) .*",
                        sql,
                        parts -> insert("all_triggers", owner, parts.get(2), parts.get(1)))
                || on(
                        "CREATE (?:OR REPLACE )?(VIEW|PROCEDURE|FUNCTION) (\\w+).*",
                        sql,
                        parts -> insert("all_objects", owner, parts.get(1), parts.get(2), "N", "", "", ""));
    }

    private interface Action {
        void take(List<String> parts) throws SQLException;
    }

    private static boolean on(String pattern, String sql, Action action) throws SQLException {
        List<String> parts = match(pattern, sql);
        if (!parts.isEmpty()) {
            action.take(parts);
        }
        return !parts.isEmpty();
    }

    private void table(String table, List<String> items, boolean indexOrganized) throws SQLException {
        run(
                "INSERT INTO all_tables (owner, table_name, iot_type) VALUES (?, ?, ?)",
                owner,
                table,
                indexOrganized ? "IOT" : null);
        int id = ++objects;
        insert("all_objects", owner, "TABLE", table, "N", id, id, "2024-01-01 00:00:00");
        StringJoiner storage = new StringJoiner(", ", "CREATE TABLE %s.\"%s\" (".formatted(owner, table), ")");
        for (int i = 0; i < items.size(); i++) {
            if (items.get(i).startsWith("CONSTRAINT ")) {
                constraint(table, items.get(i));
            } else {
                storage.add(column(table, match(COLUMN.pattern(), items.get(i)), i + 1));
            }
        }
        run(storage.toString());
    }

    private void drop(String table) throws SQLException {
        run("DELETE FROM all_tables WHERE table_name = ?", table);
        run("DELETE FROM all_objects WHERE object_name = ?", table);
        run("DROP TABLE %s.\"%s\"".formatted(owner, table));
    }

    private String column(String table, List<String> parts, int place) throws SQLException {
        String name = name(parts.get(1));
        String type = parts.get(2)
                .replaceFirst("^(NUMERIC|INTEGER)$", "NUMBER")
                .replaceFirst("^VARCHAR$", "VARCHAR2")
                .replaceFirst("^TIMESTAMP(?!\\()", "TIMESTAMP(6)");
        String rest = parts.get(5);
        boolean text = type.contains("CHAR");
        boolean identity = rest.contains("AS IDENTITY");
        String size = parts.get(3).replace("*", "");
        String scale = type.startsWith("TIMESTAMP")
                ? type.replaceAll("\\D", "")
                : parts.get(4).isEmpty()
                                && type.equals("NUMBER")
                                && (!size.isEmpty() || parts.get(2).equals("INTEGER"))
                        ? "0"
                        : parts.get(4);
        String value = match(".*?(?<!BY) DEFAULT (.*?)(?: CONSTRAINT \\S+)?(?: NOT NULL)?", rest).stream()
                .skip(1)
                .findFirst()
                .orElse("");
        if (identity) {
            String sequence = "ISEQ$$_" + ++generated;
            sequence(sequence, rest);
            insert("all_tab_identity_cols", owner, table, name, sequence);
            value = "\"%s\".\"%s\".nextval".formatted(owner, sequence);
        }
        boolean notNull = identity || rest.contains("NOT NULL");
        insert(
                "all_tab_cols",
                owner,
                table,
                name,
                type,
                text ? size : "0",
                text || type.equals("RAW") ? "" : size,
                scale,
                notNull ? "N" : "Y",
                identity ? "YES" : "NO",
                value,
                place,
                place,
                "NO",
                "NO",
                "YES");
        if (notNull) {
            constraint(table, "CONSTRAINT SYS_C%06d CHECK (\"%s\" IS NOT NULL)".formatted(++generated, name));
        }
        return '"' + name + "\" " + storage(type, size);
    }

    /** Intervals are kept as Oracle prints them. */
    private static String storage(String type, String size) {
        return switch (type.replaceAll("\\(\\d\\)", "")) {
            case "NUMBER", "FLOAT" -> "DECFLOAT";
            case "BINARY_FLOAT" -> "REAL";
            case "BINARY_DOUBLE" -> "DOUBLE PRECISION";
            case "CHAR", "NCHAR" -> "CHAR(" + size + ")";
            case "DATE" -> "TIMESTAMP(0)";
            case "TIMESTAMP" -> "TIMESTAMP(9)";
            case "TIMESTAMP WITH TIME ZONE", "TIMESTAMP WITH LOCAL TIME ZONE" -> "TIMESTAMP(9) WITH TIME ZONE";
            case "RAW", "LONG RAW" -> "VARBINARY";
            case "BLOB" -> "BLOB";
            case "CLOB", "NCLOB" -> "CLOB";
            default -> "VARCHAR";
        };
    }

    private void constraint(String table, String item) throws SQLException {
        List<String> parts = match(CONSTRAINT.pattern(), item);
        String name = name(parts.get(1));
        String type = parts.get(2).substring(0, 1).replace('F', 'R');
        String state = parts.get(6);
        boolean enabled = !state.contains("DISABLE");
        boolean keyed = enabled && "PU".contains(type);
        List<String> columns = type.equals("C") ? List.of() : items(parts.get(3));
        insert(
                "all_constraints",
                owner,
                table,
                name,
                type,
                enabled ? "ENABLED" : "DISABLED",
                enabled && !state.contains("NOVALIDATE") ? "VALIDATED" : "NOT VALIDATED",
                state.contains("DEFERRABLE") ? "DEFERRABLE" : "NOT DEFERRABLE",
                state.contains("DEFERRED") ? "DEFERRED" : "IMMEDIATE",
                !type.equals("R")
                        ? ""
                        : state.contains("CASCADE") ? "CASCADE" : state.contains("SET NULL") ? "SET NULL" : "NO ACTION",
                type.equals("R") ? owner : "",
                type.equals("R") ? parentKey(parts.get(4), parts.get(5)) : "",
                keyed ? name : "",
                type.equals("C") ? parts.get(3) : "");
        for (int i = 0; i < columns.size(); i++) {
            insert("all_cons_columns", owner, name, name(columns.get(i)), i + 1);
            if (keyed && type.equals("P") && !state.contains("DEFERRABLE")) {
                run(
                        "UPDATE all_tab_cols SET nullable = 'N' WHERE table_name = ? AND column_name = ?",
                        table,
                        name(columns.get(i)));
            }
        }
        if (keyed
                && value("SELECT index_name FROM all_indexes WHERE index_name = ?", name)
                        .isEmpty()) {
            index(table, name, !state.contains("DEFERRABLE"), columns);
        }
    }

    private String parentKey(String parent, String columns) throws SQLException {
        return value("""
                SELECT c.constraint_name FROM all_constraints c JOIN all_cons_columns k ON k.constraint_name = c.constraint_name
                WHERE c.table_name = ? AND c.constraint_type IN ('P', 'U') AND k.position = 1
                  AND (k.column_name = ? OR ? IS NULL) ORDER BY c.constraint_type""", parent, columns.replaceFirst(",.*", "").strip(), columns);
    }

    /** Oracle indexes a descending column, like an expression, through a hidden one. */
    private void index(String table, String index, boolean unique, List<String> parts) throws SQLException {
        boolean computed = false;
        for (int i = 0; i < parts.size(); i++) {
            String part = parts.get(i);
            boolean descending = part.endsWith(" DESC");
            boolean hidden = descending || part.contains("(");
            insert(
                    "all_ind_columns",
                    owner,
                    index,
                    hidden ? "SYS_NC%05d$".formatted(++generated) : name(part),
                    i + 1,
                    descending ? "DESC" : "ASC");
            if (hidden) {
                insert(
                        "all_ind_expressions",
                        owner,
                        index,
                        descending ? '"' + name(part.replace(" DESC", "")) + '"' : part,
                        i + 1);
            }
            computed |= hidden;
        }
        insert(
                "all_indexes",
                owner,
                owner,
                table,
                index,
                computed ? "FUNCTION-BASED NORMAL" : "NORMAL",
                unique ? "UNIQUE" : "NONUNIQUE",
                "VALID");
    }

    private void sequence(String name, String options) throws SQLException {
        BinaryOperator<String> option = (words, otherwise) -> match(".*" + words + " (-?\\d+).*", options).stream()
                .skip(1)
                .findFirst()
                .orElse(otherwise);
        insert(
                "all_sequences",
                owner,
                name,
                option.apply("INCREMENT BY", "1"),
                option.apply("MINVALUE", "1"),
                option.apply("MAXVALUE", "9".repeat(28)),
                options.contains(" CYCLE") ? "Y" : "N",
                option.apply("START WITH", "1"));
    }

    private void comment(String table, String column, String text) throws SQLException {
        if (column.isEmpty()) {
            insert("all_tab_comments", owner, table, text);
        } else {
            insert("all_col_comments", owner, table, column, text);
        }
    }

    /** In capitals and with single spaces, outside quotes. */
    private static String normalised(String sql) {
        return Pattern.compile("'[^']*'|\"[^\"]*\"|[^'\"]+")
                .matcher(sql.strip())
                .replaceAll(piece -> Matcher.quoteReplacement(
                        piece.group().matches("(?s)['\"].*")
                                ? piece.group()
                                : piece.group().toUpperCase(Locale.ROOT).replaceAll("\\s+", " ")));
    }

    /** What lies between the commas outside brackets. */
    private static List<String> items(String list) {
        List<String> items = new ArrayList<>();
        int depth = 0;
        int start = 0;
        for (int at = 0; at <= list.length(); at++) {
            char next = at < list.length() ? list.charAt(at) : ',';
            depth += next == '(' ? 1 : next == ')' ? -1 : 0;
            if (next == ',' && depth == 0) {
                items.add(list.substring(start, at).strip());
                start = at + 1;
            }
        }
        return items;
    }

    /** All the groups, of which a missing one is the empty string; none if the text does not match. */
    private static List<String> match(String pattern, String text) {
        Matcher parts = Pattern.compile(pattern, Pattern.DOTALL).matcher(text);
        return parts.matches()
                ? IntStream.rangeClosed(0, parts.groupCount())
                        .mapToObj(group -> Objects.requireNonNullElse(parts.group(group), ""))
                        .toList()
                : List.of();
    }

    private static String name(String word) {
        return word.replace("\"", "");
    }

    private void insert(String view, Object... values) throws SQLException {
        run(
                "INSERT INTO %s VALUES (%s)"
                        .formatted(view, String.join(", ", Collections.nCopies(values.length, "?"))),
                values);
    }

    private void run(String sql, @Nullable Object... values) throws SQLException {
        try (PreparedStatement statement = prepare(sql, values)) {
            statement.execute();
        }
    }

    private String value(String sql, Object... values) throws SQLException {
        try (PreparedStatement statement = prepare(sql, values);
                ResultSet row = statement.executeQuery()) {
            return row.next() ? row.getString(1) : "";
        }
    }

    private PreparedStatement prepare(String sql, @Nullable Object... values) throws SQLException {
        PreparedStatement statement = h2.prepareStatement(sql);
        for (int i = 0; i < values.length; i++) {
            statement.setObject(i + 1, "".equals(values[i]) ? null : values[i]);
        }
        return statement;
    }
}
