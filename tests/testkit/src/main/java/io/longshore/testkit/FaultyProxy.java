package io.longshore.testkit;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Stands on loopback between the product and a test server, and misbehaves as a network does. */
public final class FaultyProxy implements AutoCloseable {
    /** The server's CommandComplete message for a commit: type, length, tag. */
    private static final String COMMITTED = "C\0\0\0\13COMMIT\0";

    private static final int BUFFER_BYTES = 64 * 1024;
    private static final int BUFFERS_IN_FLIGHT = 64;

    private final Supplier<InetSocketAddress> server;
    private final ServerSocket listener;
    private final CompletableFuture<Void> accepting;
    private final Set<Link> links = ConcurrentHashMap.newKeySet();
    private final ExecutorService threads = Executors.newCachedThreadPool(work -> {
        Thread thread = new Thread(work, "faulty-proxy");
        thread.setDaemon(true);
        return thread;
    });
    private final AtomicReference<@Nullable CompletableFuture<Void>> commitToSwallow = new AtomicReference<>();
    private final AtomicLong fromServer = new AtomicLong();
    private volatile Duration delay = Duration.ZERO;
    private volatile boolean silent;

    private FaultyProxy(Supplier<InetSocketAddress> server) throws IOException {
        this.server = server;
        this.listener = new ServerSocket(FreePorts.take(), 0, InetAddress.getLoopbackAddress());
        this.accepting = CompletableFuture.runAsync(this::acceptAll, threads);
    }

    /** Connect to it by {@link TestDatabase#url(Role, FaultyProxy)}. */
    public static FaultyProxy to(TestPostgres server) {
        return open(() -> new InetSocketAddress(server.host(), server.port()));
    }

    public static FaultyProxy to(TestMariaDb server) {
        return open(() -> new InetSocketAddress(InetAddress.getLoopbackAddress(), server.port()));
    }

    private static FaultyProxy open(Supplier<InetSocketAddress> server) {
        try {
            return new FaultyProxy(server);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public int port() {
        return listener.getLocalPort();
    }

    /** How many bytes the server has sent through it. */
    public long bytesFromServer() {
        return fromServer.get();
    }

    /** Closes every open connection, at both ends. New ones work. */
    public void cut() {
        links.forEach(Link::close);
    }

    /** Every open connection passes nothing from now on, not even that its other end has closed. New ones work. */
    public void hang() {
        links.forEach(link -> link.hung = true);
    }

    /** As {@link #hang()}, and new connections get no answer either until {@link #heal()}. */
    public void hangAll() {
        silent = true;
        hang();
    }

    /** As {@link #hang()}, and new connections are refused for good. */
    public void hangAndRefuse() {
        hang();
        stopListening();
    }

    public void heal() {
        silent = false;
    }

    /** Holds everything back for this long in each direction. */
    public void delay(Duration eachWay) {
        delay = eachWay;
    }

    /** The next COMMIT takes effect, but its connection is cut in place of the answer. Completes when that happens. */
    public CompletableFuture<Void> swallowNextCommit() {
        CompletableFuture<Void> swallowed = new CompletableFuture<>();
        commitToSwallow.set(swallowed);
        return swallowed;
    }

    @Override
    public void close() {
        stopListening();
        cut();
        threads.shutdownNow();
    }

    /** The port takes connections until the thread that waits on it has noticed. */
    private void stopListening() {
        closeQuietly(listener);
        accepting.join();
    }

    private void acceptAll() {
        while (!listener.isClosed()) {
            Link link = null;
            try {
                link = new Link(listener.accept());
                link.open();
            } catch (IOException serverIsDownOrProxyClosed) {
                if (link != null) {
                    link.close();
                }
            }
        }
    }

    private static void closeQuietly(Closeable socket) {
        try {
            socket.close();
        } catch (IOException ignored) {
            // It is unusable either way.
        }
    }

    /** What was read in one go, as one character for each byte; empty at the end of the stream. */
    private record Packet(String bytes, long dueNanos) {}

    private final class Link {
        private final Socket client;
        private final Socket upstream = new Socket();
        private volatile boolean hung = silent;

        Link(Socket client) {
            this.client = client;
        }

        void open() throws IOException {
            links.add(this);
            upstream.connect(server.get());
            relay(client, upstream);
            relay(upstream, client);
        }

        void close() {
            links.remove(this);
            closeQuietly(client);
            closeQuietly(upstream);
        }

        /** Reading and writing are apart, so that a delay adds latency without limiting the rate. */
        private void relay(Socket from, Socket to) throws IOException {
            to.setTcpNoDelay(true);
            BlockingQueue<Packet> wire = new LinkedBlockingQueue<>(BUFFERS_IN_FLIGHT);
            threads.execute(() -> receive(from, wire));
            threads.execute(() -> deliver(wire, to));
        }

        private void receive(Socket from, BlockingQueue<Packet> wire) {
            byte[] buffer = new byte[BUFFER_BYTES];
            try {
                String bytes;
                do {
                    bytes = read(from, buffer);
                    wire.put(new Packet(bytes, System.nanoTime() + delay.toNanos()));
                } while (!bytes.isEmpty());
            } catch (InterruptedException proxyClosed) {
                close();
            }
        }

        private String read(Socket from, byte[] buffer) {
            try {
                return new String(
                        buffer, 0, Math.max(0, from.getInputStream().read(buffer)), StandardCharsets.ISO_8859_1);
            } catch (IOException reset) {
                return "";
            }
        }

        private void deliver(BlockingQueue<Packet> wire, Socket to) {
            try {
                String tail = "";
                for (Packet packet = wire.take(); !hung; packet = wire.take()) {
                    TimeUnit.NANOSECONDS.sleep(packet.dueNanos() - System.nanoTime());
                    String bytes = packet.bytes();
                    if (bytes.isEmpty() || (to.equals(client) && swallows(tail + bytes))) {
                        close();
                        return;
                    }
                    fromServer.addAndGet(to.equals(client) ? bytes.length() : 0);
                    to.getOutputStream().write(bytes.getBytes(StandardCharsets.ISO_8859_1));
                    // The answer may straddle two packets.
                    tail = bytes.substring(Math.max(0, bytes.length() - COMMITTED.length() + 1));
                }
            } catch (IOException | InterruptedException gone) {
                close();
            }
        }

        private boolean swallows(String answer) {
            CompletableFuture<Void> waiting = answer.contains(COMMITTED) ? commitToSwallow.getAndSet(null) : null;
            return waiting != null && waiting.complete(null);
        }
    }
}
