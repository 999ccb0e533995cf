package io.longshore.sources.binlog;

import static io.longshore.sources.jdbc.Quoting.BACKTICKS;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.mysql.Binlog;
import io.longshore.sources.neutral.MirrorScope;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** What keeps a server's binary log from having all the changes of a database, or a mirror from reading them. */
final class Prerequisites {
    private static final Duration SHORTEST_RETENTION = Duration.ofDays(1);
    private static final String RDS_RETENTION =
            "SELECT value FROM mysql.rds_configuration WHERE name = 'binlog retention hours'";
    private static final String RDS_FIX = "CALL mysql.rds_set_configuration('binlog retention hours', 168);";

    /**
     * A kind of table that cannot be mirrored: the query that finds them, and what is said of them.
     *
     * @param cure the clause of ALTER TABLE that makes one fit
     */
    private record Obstacle(String query, String message, Optional<String> cure) {
        Finding finding(List<TableName> tables) {
            Finding finding = Finding.error("MIRROR_TABLE", tables, message.formatted(Words.some(tables, 10)));
            return cure.map(clause -> finding.withFix(tables.stream()
                            .map(table -> "ALTER TABLE %s %s;".formatted(BACKTICKS.quote(table), clause))
                            .collect(Collectors.joining("\n"))))
                    .orElse(finding);
        }
    }

    private static final List<Obstacle> OBSTACLES = List.of(
            new Obstacle(
                    """
                    SELECT t.table_name FROM information_schema.tables t JOIN information_schema.engines e ON e.engine = t.engine
                    WHERE t.table_schema = ? AND e.transactions <> 'YES' AND t.engine <> 'FEDERATED'""",
                    "The source stores %s without transactions, as MyISAM does, so a mirror could not tell which changes its first load has had. Run the fix on the source, which holds up writers while it copies the rows, or use exclude.",
                    Optional.of("ENGINE = InnoDB")),
            new Obstacle(
                    "SELECT table_name FROM information_schema.tables WHERE table_schema = ? AND engine IN ('FEDERATED', 'SPIDER')",
                    "The rows of %s lie on another server, whose changes this one does not log. Use exclude, and mirror that server too.",
                    Optional.empty()),
            new Obstacle(
                    "SELECT table_name FROM information_schema.columns WHERE table_schema = ? AND generation_expression = 'ROW END' AND data_type = 'bigint'",
                    "The source logs no rows of %s, since it is versioned by transaction ids. Exclude it.",
                    Optional.empty()),
            new Obstacle(
                    "SELECT table_name FROM information_schema.columns WHERE table_schema = ? AND column_type LIKE '%mariadb-5.3%' AND datetime_precision > 0",
                    "%s stores fractions of seconds as MariaDB 5.3 did, which its log does not describe. Run the fix on the source, or use exclude.",
                    Optional.of("FORCE")));

    private Prerequisites() {}

    static List<Finding> of(LogServer log, List<Table> tables) {
        List<Finding> findings = new ArrayList<>(ofServer(log));
        if (findings.isEmpty()) {
            findings.addAll(retention(log.variables(), () -> rdsRetention(log.session())));
        }
        scratchTables(log, tables).ifPresent(findings::add);
        for (Obstacle obstacle : OBSTACLES) {
            Set<String> found = Set.copyOf(
                    log.session().texts(obstacle.query(), log.server().database()));
            List<TableName> names = tables.stream()
                    .map(Table::name)
                    .filter(table -> found.contains(table.name()))
                    .toList();
            if (!names.isEmpty()) {
                findings.add(obstacle.finding(names));
            }
        }
        return findings;
    }

    private static Optional<Finding> scratchTables(LogServer log, List<Table> mirrored) {
        Set<String> names = mirrored.stream().map(table -> table.name().name()).collect(Collectors.toSet());
        List<String> left = log
                .session()
                .texts(
                        "SELECT table_name FROM information_schema.tables WHERE table_schema = ? ORDER BY 1",
                        log.server().database())
                .stream()
                .filter(table -> !names.contains(table) && MirrorScope.isScratch(table, names::contains, List.of()))
                .toList();
        return left.isEmpty()
                ? Optional.empty()
                : Optional.of(Finding.warning(
                        "SCRATCH_TABLES",
                        List.of(),
                        "These tables are not mirrored, since they are named like the copies that an online schema change makes: %s. To mirror one, name it in include, beside '*'."
                                .formatted(Words.some(left))));
    }

    /** Each refuses the mirror. They are due at every connection, since a name may come to mean another server. */
    static List<Finding> ofServer(LogServer log) {
        List<Finding> findings = new ArrayList<>(settings(log.variables()));
        if (log.variable("log_bin").equals("ON")) {
            access(log).or(() -> filter(log)).or(() -> unloggedReplication(log)).ifPresent(findings::add);
        }
        return findings;
    }

    static List<Finding> settings(Map<String, String> variables) {
        boolean amazon = isAmazon(variables);
        List<Finding> findings = new ArrayList<>();
        if (!"ON".equals(variables.get("log_bin"))) {
            findings.add(error("The source keeps no binary log. "
                    + (variables.containsKey("aurora_version")
                            ? "Set binlog_format to ROW in the cluster's parameter group, reboot the writer, and connect to the writer."
                            : amazon
                                    ? "Turn on the instance's automated backups, with a retention of at least a day."
                                    : "Restart it with log_bin and a server_id.")));
        }
        Map<String, String> wanted = new TreeMap<>(
                Map.of("binlog_format", "ROW", "binlog_row_image", "FULL", "binlog_row_value_options", ""));
        wanted.entrySet()
                .removeIf(setting -> variables
                        .getOrDefault(setting.getKey(), setting.getValue())
                        .equals(setting.getValue()));
        if (!wanted.isEmpty()) {
            List<String> assignments = wanted.entrySet().stream()
                    .map(setting -> "%s = '%s'".formatted(setting.getKey(), setting.getValue()))
                    .toList();
            Finding finding = error(
                    "The source must log whole rows, which takes %s. Set that in its %s, and have the application connect anew."
                            .formatted(
                                    String.join(" and ", assignments),
                                    amazon ? "parameter group" : "configuration file, run the fix"));
            findings.add(
                    amazon ? finding : finding.withFix("SET GLOBAL " + String.join(", GLOBAL ", assignments) + ';'));
        }
        return findings;
    }

    /** On Amazon's servers, the hours are a row of a table: absent if the user may not read it, and 0 if it is not set. */
    static List<Finding> retention(Map<String, String> variables, Supplier<Optional<Duration>> onAmazon) {
        if (isAmazon(variables)) {
            Optional<Duration> kept = onAmazon.get();
            if (kept.isEmpty()) {
                return List.of(Finding.warning(
                                "BINLOG_RETENTION",
                                List.of(),
                                "Amazon removes the binary log within minutes unless it is told otherwise, and this user may not read mysql.rds_configuration to see whether it was.")
                        .withFix(RDS_FIX));
            } else if (kept.get().isZero()) {
                return List.of(Finding.error(
                                "BINLOG_RETENTION",
                                List.of(),
                                "Amazon removes the binary log as soon as it can, since its retention hours are not set. The mirror would lose the changes that are made during its first load.")
                        .withFix(RDS_FIX));
            }
            return shortRetention(kept.get(), RDS_FIX);
        }
        long seconds = Long.parseLong(variables.getOrDefault("binlog_expire_logs_seconds", "0"));
        return seconds == 0
                ? List.of()
                : shortRetention(Duration.ofSeconds(seconds), "SET GLOBAL binlog_expire_logs_seconds = 604800;");
    }

    private static List<Finding> shortRetention(Duration kept, String fix) {
        return kept.compareTo(SHORTEST_RETENTION) >= 0
                ? List.of()
                : List.of(Finding.warning(
                                "BINLOG_RETENTION",
                                List.of(),
                                "The source keeps its binary log for only %s. If the first load or a stop of the mirror takes longer, the mirror must start over."
                                        .formatted(Words.count(kept.toMinutes(), "minute")))
                        .withFix(fix));
    }

    private static Optional<Duration> rdsRetention(SqlSession session) {
        return session.objection(RDS_RETENTION).isPresent()
                ? Optional.empty()
                : session.list(RDS_RETENTION, row -> Duration.ofHours(row.getLong(1))).stream()
                        .findFirst();
    }

    private static boolean isAmazon(Map<String, String> variables) {
        return variables.containsKey("aurora_version")
                || variables.getOrDefault("basedir", "").startsWith("/rdsdbbin/");
    }

    /** The grants have other names on each server, so both are tried. */
    private static Optional<Finding> access(LogServer log) {
        try {
            log.created(new Binlog(log.session()).end().file());
            return Optional.empty();
        } catch (LongshoreException e) {
            if (e.failure().kind() != Failure.Kind.PERMANENT) {
                throw e;
            }
            String account = log.session().texts("SELECT current_user()").get(0);
            int at = account.lastIndexOf('@');
            String lacking = log.session()
                    .objection("SHOW BINARY LOGS")
                    .orElse(e.failure().message());
            return Optional.of(Finding.error(
                            "NO_REPLICATION",
                            List.of(),
                            "A mirror reads the source's binary log as a replica does, which takes two privileges, and a login by mysql_native_password or caching_sha2_password. "
                                    + lacking)
                    .withFix("GRANT REPLICATION CLIENT, REPLICATION SLAVE ON *.* TO %s@%s;"
                            .formatted(
                                    BACKTICKS.quote(account.substring(0, at)),
                                    BACKTICKS.quote(account.substring(at + 1)))));
        }
    }

    /** A filter judges a statement by its session's default database, whichever tables it names. */
    private static Optional<Finding> filter(LogServer log) {
        boolean filters = log.session()
                .one(
                        new Binlog(log.session()).statusStatement(),
                        row -> !(row.getString(3) + row.getString(4)).isEmpty());
        return filters
                ? Optional.of(error(
                        "The source filters its binary log by database. Even if %s passes, a TRUNCATE or a RENAME of its tables is left out when the session uses another database. Restart it without binlog_do_db and binlog_ignore_db."
                                .formatted(log.server().database())))
                : Optional.empty();
    }

    private static Optional<Finding> unloggedReplication(LogServer log) {
        return !log.logsWhatItReplicates() && log.isReplica()
                ? Optional.of(
                        error(
                                "The source is a replica that does not log what it replicates. Restart it with log_slave_updates, or mirror its primary."))
                : Optional.empty();
    }

    private static Finding error(String message) {
        return Finding.error("BINLOG", List.of(), message);
    }
}
