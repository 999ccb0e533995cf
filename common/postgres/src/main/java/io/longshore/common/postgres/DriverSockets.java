package io.longshore.common.postgres;

import io.longshore.common.postgres.settings.ConnectionSettings;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Properties;
import jdk.net.ExtendedSocketOptions;

/**
 * Gives pgjdbc a Unix socket, or a TCP socket that notices a vanished server in a minute, not in the system's two hours.
 * Public only because the driver makes it by reflection.
 */
public final class DriverSockets extends UnconnectedSockets {
    private static final String PATH = "longshore.socket";
    private static final String PEER = "longshore.peer";

    private final Optional<Path> path;
    private final Optional<String> peer;

    public DriverSockets(Properties properties) {
        path = Optional.ofNullable(properties.getProperty(PATH)).map(Path::of);
        peer = Optional.ofNullable(properties.getProperty(PEER));
    }

    static void configure(Properties properties, ConnectionSettings settings) {
        properties.setProperty("socketFactory", DriverSockets.class.getName());
        settings.server().socket().ifPresent(socket -> properties.setProperty(PATH, socket.toString()));
        settings.authentication().peer().ifPresent(user -> properties.setProperty(PEER, user));
    }

    @Override
    public Socket createSocket() throws IOException {
        if (path.isPresent()) {
            return UnixSocket.open(path.get(), peer);
        }
        Socket socket = new Socket();
        if (socket.supportedOptions().contains(ExtendedSocketOptions.TCP_KEEPIDLE)) {
            socket.setOption(ExtendedSocketOptions.TCP_KEEPIDLE, SessionSettings.KEEPALIVE_IDLE_SECONDS);
            socket.setOption(ExtendedSocketOptions.TCP_KEEPINTERVAL, SessionSettings.KEEPALIVE_INTERVAL_SECONDS);
            socket.setOption(ExtendedSocketOptions.TCP_KEEPCOUNT, SessionSettings.KEEPALIVE_COUNT);
        }
        return socket;
    }
}
