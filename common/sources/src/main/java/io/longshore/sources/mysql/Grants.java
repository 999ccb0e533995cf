package io.longshore.sources.mysql;

import io.longshore.sources.jdbc.SqlSession;
import java.util.Collections;
import java.util.HashSet;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What the user may do in the whole of the database, going by SHOW GRANTS, which includes its active roles. */
public record Grants(Set<String> global, Set<String> inDatabase) {
    private static final Pattern GRANT = Pattern.compile("GRANT ([A-Z_, ]+) ON (?:\\*|`((?:[^`]|``)+)`)\\.\\* TO ");

    public static Grants read(SqlSession session, String database) {
        Grants grants = new Grants(new HashSet<>(), new HashSet<>());
        for (String line : session.texts("SHOW GRANTS")) {
            Matcher grant = GRANT.matcher(line);
            if (grant.lookingAt() && (grant.group(2) == null || covers(grant.group(2), database))) {
                Collections.addAll(
                        grant.group(2) == null ? grants.global : grants.inDatabase,
                        grant.group(1).split(", "));
            }
        }
        return grants;
    }

    public boolean has(String privilege) {
        return Stream.of(global, inDatabase)
                .anyMatch(held -> held.contains(privilege) || held.contains("ALL PRIVILEGES"));
    }

    boolean mayFlush() {
        return Stream.of("RELOAD", "FLUSH_TABLES", "ALL PRIVILEGES").anyMatch(global::contains);
    }

    boolean seesProcesses() {
        return global.contains("PROCESS") || global.contains("ALL PRIVILEGES");
    }

    /** A grant names its databases by a LIKE pattern. */
    private static boolean covers(String pattern, String database) {
        return database.matches(Pattern.compile("(?s)\\\\?.")
                .matcher(pattern.replace("``", "`"))
                .replaceAll(piece -> Matcher.quoteReplacement(
                        switch (piece.group()) {
                            case "%" -> ".*";
                            case "_" -> ".";
                            default ->
                                Pattern.quote(
                                        piece.group().substring(piece.group().length() - 1));
                        })));
    }
}
