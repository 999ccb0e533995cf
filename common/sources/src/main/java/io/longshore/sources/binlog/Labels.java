package io.longshore.sources.binlog;

import static io.longshore.sources.jdbc.Quoting.BACKTICKS;

import io.longshore.common.names.TableName;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.jdbc.Token;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The labels of an enum or a set, of which the log has only the numbers. The catalog shows a character of four bytes as a
 * question mark, so a label that may have one is read from a row that has it.
 */
final class Labels {
    private final LoggedColumn column;
    private final TableName table;
    private final SqlSession session;
    private final List<Optional<String>> labels = new ArrayList<>();

    Labels(LoggedColumn column, TableName table, SqlSession session) {
        this.column = column;
        this.table = table;
        this.session = session;
        boolean wide = column.characterSet().matches("utf8mb4|utf16.*|utf32|gb18030|binary");
        Token.split(column.declared(), BACKTICKS).stream()
                .filter(token -> token.kind() == Token.Kind.STRING)
                .forEach(token -> labels.add(Optional.of(token.text()).filter(label -> !wide || !label.contains("?"))));
    }

    /** Number 0 is what an invalid label has become. */
    String ofEnum(long number) {
        return number == 0 ? "" : label((int) number - 1);
    }

    String ofSet(long bits) {
        StringBuilder members = new StringBuilder();
        for (long rest = bits; rest != 0; rest &= rest - 1) {
            members.append(members.isEmpty() ? "" : ",").append(label(Long.numberOfTrailingZeros(rest)));
        }
        return members.toString();
    }

    private String label(int place) {
        if (place >= labels.size()) {
            throw new Undecodable("The source's log has a label that its catalog lacks");
        } else if (labels.get(place).isEmpty()) {
            labels.set(
                    place,
                    column.type().equals("set")
                            ? readMember(place)
                            : read("%s + 0 = " + (place + 1), row -> row.getString(1)));
        }
        return labels.get(place)
                .orElseThrow(() -> new Undecodable(
                        "The source's log has a label that its catalog does not spell out, and that no row has now"));
    }

    private Optional<String> readMember(int place) {
        return read("%s & (1 << " + place + ')', row -> {
            long lower = new BigInteger(row.getString(2)).longValue() & ((1L << place) - 1);
            return row.getString(1).split(",", -1)[Long.bitCount(lower)];
        });
    }

    private Optional<String> read(String condition, SqlSession.Mapper<String> label) {
        String name = BACKTICKS.quote(column.name());
        return session
                .list(
                        "SELECT %1$s, cast(%1$s AS unsigned) FROM %2$s WHERE %3$s LIMIT 1"
                                .formatted(name, BACKTICKS.quote(table), condition.formatted(name)),
                        label)
                .stream()
                .findFirst();
    }
}
