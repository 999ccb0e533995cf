package io.longshore.sources.binlog;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.github.shyiko.mysql.binlog.network.AuthenticationException;
import com.github.shyiko.mysql.binlog.network.Authenticator;
import com.github.shyiko.mysql.binlog.network.ClientCapabilities;
import com.github.shyiko.mysql.binlog.network.ServerException;
import com.github.shyiko.mysql.binlog.network.protocol.ErrorPacket;
import com.github.shyiko.mysql.binlog.network.protocol.GreetingPacket;
import com.github.shyiko.mysql.binlog.network.protocol.PacketChannel;
import com.github.shyiko.mysql.binlog.network.protocol.command.Command;
import com.github.shyiko.mysql.binlog.network.protocol.command.DumpBinaryLogCommand;
import com.github.shyiko.mysql.binlog.network.protocol.command.QueryCommand;
import com.github.shyiko.mysql.binlog.network.protocol.command.SSLRequestCommand;
import io.longshore.common.address.ServerUrl;
import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.sources.mysql.MySqlServer;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.security.cert.CertificateException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import javax.net.ssl.SSLHandshakeException;
import org.apache.commons.io.IOUtils;

/**
 * A replica's connection, on which the server sends its log. The login and the commands are the client library's. Its
 * {@code BinaryLogClient} is not used, since that passes over an event that it cannot decode, and reconnects at a place of
 * its own choice. One thread reads, and any may close it.
 */
final class Dump implements AutoCloseable {
    private static final int CONNECT_MILLIS = 20_000;
    private static final Duration HEARTBEAT = Duration.ofMillis(500);

    /** The server sends no heartbeat while it searches a file for a GTID. */
    private static final int SILENCE_MILLIS = 60_000;

    private static final int LONGEST_PACKET = 0xFF_FFFF;
    private static final int ERROR = 0xFF;
    private static final int END = 0xFE;
    private static final int LOG_LOST = 1236;

    /** MariaDB's GTID events are sent only to a replica that says it knows them. A mirror may stand still for long. */
    private static final String SETTINGS = """
            SET @master_binlog_checksum = 'NONE', @source_binlog_checksum = 'NONE', @mariadb_slave_capability = 4,
              @master_heartbeat_period = %1$d, @source_heartbeat_period = %1$d, SESSION net_write_timeout = 2147483""".formatted(HEARTBEAT.toNanos());

    private final MySqlServer server;
    private final Socket socket = new Socket();

    /** A server ends the connection of a replica when another comes with the same id. */
    private final long replicaId = ThreadLocalRandom.current().nextLong(1L << 30, 1L << 31);

    private InputStream in = InputStream.nullInputStream();
    private Runnable beforeWaiting = () -> {};
    private int leftInPacket;
    private boolean continued;

    Dump(MySqlServer server) {
        this.server = server;
    }

    void from(String file, long offset) {
        request(List.of(), new DumpBinaryLogCommand(replicaId, file, offset));
    }

    void after(Gtids gtids) {
        request(gtids.settings(), gtids.request(replicaId));
    }

    /** Has the action run whenever all that the server has sent is used up. */
    void beforeWaiting(Runnable action) {
        beforeWaiting = action;
    }

    /** The bytes of the next event, which must be read to their end. */
    InputStream nextEvent() throws IOException {
        while (leftInPacket == 0 && continued) {
            startPacket(); // An event that fills its packets exactly is followed by an empty one.
        }
        startPacket();
        InputStream event = new EventBytes();
        int marker = event.read();
        if (marker == ERROR) {
            throw refusal(event.readAllBytes());
        } else if (marker == END) {
            throw new EOFException("the server has ended the connection");
        }
        return event;
    }

    LongshoreException failed(IOException error) {
        String message = Objects.requireNonNullElse(error.getMessage(), "the connection was closed");
        Failure failure;
        if (error instanceof ServerException refused && refused.getErrorCode() == LOG_LOST) {
            failure = new Failure(Failure.Kind.PERMANENT, "CHANGES_LOST", message);
        } else if (error instanceof ServerException refused) {
            failure = server.failure(new SQLException(message, refused.getSqlState(), refused.getErrorCode()));
        } else {
            boolean lasts = error instanceof SSLHandshakeException && error.getCause() instanceof CertificateException;
            failure = new Failure(lasts ? Failure.Kind.PERMANENT : Failure.Kind.TRANSIENT, "08006", message);
        }
        return new LongshoreException(failure.about("Cannot read the source's binary log"), error);
    }

    @Override
    public void close() {
        try {
            socket.close();
        } catch (IOException e) {
            // Nothing was written through it.
        }
    }

    private void request(List<String> settings, Command command) {
        try {
            PacketChannel channel = logIn();
            for (String setting :
                    Stream.concat(Stream.of(SETTINGS), settings.stream()).toList()) {
                channel.write(new QueryCommand(setting));
                accepted(channel.read());
            }
            channel.write(command);
            socket.setSoTimeout(SILENCE_MILLIS);
            in = new BufferedInputStream(new Announced(channel.getInputStream()), 1 << 16);
        } catch (IOException e) {
            throw failed(e);
        }
    }

    private PacketChannel logIn() throws IOException {
        ServerUrl url = server.url();
        socket.connect(new InetSocketAddress(url.host(), server.port()), CONNECT_MILLIS);
        socket.setSoTimeout(CONNECT_MILLIS);
        socket.setTcpNoDelay(true);
        Login channel = new Login(socket);
        GreetingPacket greeting = new GreetingPacket(accepted(channel.read()));
        boolean offered = (greeting.getServerCapabilities() & ClientCapabilities.SSL) != 0;
        if (offered && !server.tls().equals("disabled")) {
            SSLRequestCommand request = new SSLRequestCommand();
            request.setCollation(greeting.getServerCollation());
            channel.write(request);
            channel.upgradeToSSL(new Tls(server), null);
        } else if (!Set.of("disabled", "preferred").contains(server.tls())) {
            throw new AuthenticationException("the server offers no TLS, which the URL's ssl-mode requires");
        }
        new Authenticator(greeting, channel, null, url.user(), url.password().orElse("")).authenticate();
        channel.authenticationComplete();
        return channel;
    }

    private static byte[] accepted(byte[] packet) throws IOException {
        if ((packet[0] & 0xFF) == ERROR) {
            throw refusal(Arrays.copyOfRange(packet, 1, packet.length));
        }
        return packet;
    }

    private static ServerException refusal(byte[] packet) throws IOException {
        ErrorPacket error = new ErrorPacket(packet);
        return new ServerException(error.getErrorMessage(), error.getErrorCode(), error.getSqlState());
    }

    private void startPacket() throws IOException {
        byte[] header = new byte[4];
        IOUtils.readFully(in, header);
        leftInPacket = (int) Cursor.of(header).unsigned(3);
        continued = leftInPacket == LONGEST_PACKET;
    }

    /**
     * Without TLS, the library would send the password as it is, or under any key that it is given. Neither is needed: an
     * ordinary connection has logged in before this one, after which the server accepts the password's hash.
     */
    private static final class Login extends PacketChannel {
        private static final byte[] WANTS_PASSWORD = {1, 4};

        Login(Socket socket) throws IOException {
            super(socket);
        }

        @Override
        public byte[] read() throws IOException {
            byte[] packet = super.read();
            if (!isSSL()
                    && (Arrays.equals(packet, WANTS_PASSWORD)
                            || new String(packet, ISO_8859_1).startsWith((char) END + "mysql_clear_password"))) {
                throw new IOException("the server asks for the password itself, which is sent only under TLS");
            }
            return packet;
        }
    }

    private final class Announced extends FilterInputStream {
        Announced(InputStream socket) {
            super(socket);
        }

        @Override
        public int read(byte[] into, int from, int length) throws IOException {
            beforeWaiting.run();
            return in.read(into, from, length);
        }

        @Override
        public int available() {
            return 0;
        }
    }

    /** One event, through as many packets as it takes. */
    private final class EventBytes extends InputStream {
        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
        }

        @Override
        public int read(byte[] into, int from, int length) throws IOException {
            while (leftInPacket == 0 && continued) {
                startPacket();
            }
            if (leftInPacket == 0) {
                return length == 0 ? 0 : -1;
            }
            int read = in.read(into, from, Math.min(length, leftInPacket));
            if (read < 0) {
                throw new EOFException("the connection was closed");
            }
            leftInPacket -= read;
            return read;
        }
    }
}
