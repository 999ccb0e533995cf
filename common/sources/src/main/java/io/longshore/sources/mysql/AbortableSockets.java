package io.longshore.sources.mysql;

import io.longshore.common.postgres.UnconnectedSockets;
import java.io.IOException;
import java.net.Socket;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Lets the driver's {@code abort} wake a thread that waits for a silent server. The driver shuts its output and then reads
 * before it closes, and that read queues behind the waiting thread for good. So these sockets close by themselves soon
 * after their output. Public only because the driver makes it by reflection.
 */
public final class AbortableSockets extends UnconnectedSockets {

    @Override
    public Socket createSocket() {
        return new Socket() {
            @Override
            public void shutdownOutput() throws IOException {
                CompletableFuture.delayedExecutor(1, TimeUnit.SECONDS, Runnable::run)
                        .execute(() -> closeQuietly(this));
                super.shutdownOutput();
            }
        };
    }

    private static void closeQuietly(Socket socket) {
        try {
            socket.close();
        } catch (IOException e) {
            // Nothing was written through it.
        }
    }
}
