package io.longshore.common.address;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A SQLite file, as {@code sqlite:PATH}. It goes by the same name and place as its bare path.
 *
 * @param dates what the numbers in its columns of dates count, if the user has said so
 */
public record SqliteAddress(FileAddress file, Optional<String> dates) implements SourceAddress {
    public static final String SCHEME = "sqlite";

    private static final Pattern FORM = Pattern.compile("(?is)sqlite3?:(?://)?(.*?)(?:\\?(\\w+=.*))?");
    private static final Pattern DATES = Pattern.compile("dates=(seconds|milliseconds|microseconds|julian|apple)");

    public static boolean isOne(String text) {
        return FORM.matcher(text).matches();
    }

    /** A path is shown and stored, so whatever may hold a password or a key is refused unseen. */
    public static SqliteAddress parse(String text) {
        Matcher parts = FORM.matcher(text);
        if (!parts.matches() || parts.group(1).isBlank() || !FileAddress.isOne(parts.group(1))) {
            throw Url.invalid("Write sqlite: and then the path of the file, as in sqlite:app.db.");
        }
        Optional<Matcher> dates = Optional.ofNullable(parts.group(2)).map(DATES::matcher);
        if (dates.isPresent() && !dates.get().matches()) {
            throw Url.invalid("Its only parameter is dates: seconds, milliseconds, microseconds, julian or apple.");
        }
        return new SqliteAddress(FileAddress.parse(parts.group(1)), dates.map(unit -> unit.group(1)));
    }

    @Override
    public String scheme() {
        return SCHEME;
    }

    @Override
    public String database() {
        return file.database();
    }

    @Override
    public String place() {
        return file.place();
    }

    @Override
    public String toString() {
        return SCHEME + ':' + file + dates.map("?dates="::concat).orElse("");
    }
}
