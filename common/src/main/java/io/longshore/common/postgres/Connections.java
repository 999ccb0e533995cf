package io.longshore.common.postgres;

import io.longshore.common.errors.LongshoreException;
import java.util.Map;
import java.util.TreeMap;

/** Turns the name of a connection, which is all that a job or a message carries, into its settings. */
@FunctionalInterface
public interface Connections {

    /** The settings of that name; throws a {@link LongshoreException} if there are none. */
    ConnectionSettings named(String name);

    static Connections of(Map<String, ConnectionSettings> byName) {
        Map<String, ConnectionSettings> known = new TreeMap<>(byName);
        return name -> {
            ConnectionSettings settings = known.get(name);
            if (settings == null) {
                // A URL given by mistake may hold a password.
                String shown = name.matches("[\\w.-]+") ? '"' + name + '"' : "that";
                throw LongshoreException.permanent(
                        "CONNECTION", "No connection is named " + shown + ". Use one of " + known.keySet() + ".");
            }
            return settings;
        };
    }
}
