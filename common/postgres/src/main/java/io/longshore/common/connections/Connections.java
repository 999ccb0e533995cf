package io.longshore.common.connections;

import io.longshore.common.address.FileAddress;
import io.longshore.common.address.ServerUrl;
import io.longshore.common.address.SourceAddress;
import io.longshore.common.address.SqliteAddress;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.masks.MaskSecret;
import io.longshore.common.postgres.settings.ConnectionSettings;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Turns the name of a connection, which is all that a job or a message carries, into its settings. */
@FunctionalInterface
public interface Connections {

    /** The settings of that name; throws a {@link LongshoreException} if there are none. */
    SourceAddress source(String name);

    /** The same, for a target: it must be PostgreSQL, and of several hosts it is the primary. */
    default ConnectionSettings named(String name) {
        if (source(name) instanceof ConnectionSettings settings) {
            return settings.primary();
        }
        throw LongshoreException.permanent("CONNECTION", name + " is not a PostgreSQL database.");
    }

    /** The operator's other say in what a job may reach. */
    default WebhookHosts webhookHosts() {
        return WebhookHosts.ONLY_PUBLIC;
    }

    default Brokers brokers() {
        return Brokers.NONE;
    }

    /** The one in this process's environment. */
    default Optional<MaskSecret> maskSecret() {
        return Optional.empty();
    }

    default Connections allowing(WebhookHosts hosts, Brokers brokers, Optional<MaskSecret> maskSecret) {
        return new Connections() {
            @Override
            public SourceAddress source(String name) {
                return Connections.this.source(name);
            }

            @Override
            public WebhookHosts webhookHosts() {
                return hosts;
            }

            @Override
            public Brokers brokers() {
                return brokers;
            }

            @Override
            public Optional<MaskSecret> maskSecret() {
                return maskSecret;
            }
        };
    }

    /**
     * Reads a source's URL or path.
     *
     * @throws LongshoreException if it cannot be used; the message never shows the password
     */
    static SourceAddress parse(String text, Map<String, String> environment) {
        if (SqliteAddress.isOne(text)) {
            return SqliteAddress.parse(text);
        } else if (ServerUrl.isOne(text)) {
            return ServerUrl.parse(text, environment);
        }
        return FileAddress.isOne(text) ? FileAddress.parse(text) : ConnectionSettings.parse(text, environment);
    }

    static Connections of(Map<String, ? extends SourceAddress> byName) {
        Map<String, SourceAddress> known = new TreeMap<>(byName);
        return name -> {
            SourceAddress settings = known.get(name);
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
