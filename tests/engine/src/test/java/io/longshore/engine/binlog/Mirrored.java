package io.longshore.engine.binlog;

import io.longshore.engine.Call;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestMariaDb;
import io.longshore.testkit.TestPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;

/** A database of MySQL or MariaDB, a target, and a job that mirrors the one into the other. */
record Mirrored(TestMariaDb.Database source, TestDatabase target, Path job) {

    static Mirrored of(TestMariaDb.Database source, String... keys) {
        return of(source, source.url(), TestPostgres.shared().database(""), keys);
    }

    static Mirrored of(TestMariaDb.Database source, String url, TestDatabase target, String... keys) {
        try {
            Path file = Files.createTempFile("longshore-job-", ".yaml");
            file.toFile().deleteOnExit();
            String text = "name: shop\nmode: cdc_mirror\nsource: %s\ntarget: %s\n%s"
                    .formatted(url, target.url(), String.join("\n", keys));
            return new Mirrored(source, target, Files.writeString(file, text));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Call run() {
        return Call.of("run", job, "--until-caught-up");
    }

    Mirrored loaded() {
        run().exits(0);
        return this;
    }

    /** Runs the script in one session of the source, catches up, and compares all the rows. */
    Call follow(String script) {
        source.sql(script);
        Call call = run().exits(0);
        Call.of("verify", job).exits(0);
        return call;
    }

    /** Starts the mirror in this process. */
    CompletableFuture<Call> start() {
        return CompletableFuture.supplyAsync(() -> Call.of("run", job), work -> new Thread(work).start());
    }

    void finish(CompletableFuture<Call> run) {
        Call.of("mirror", "finish", job, "--verify").exits(0);
        run.join().exits(0);
    }

    String position() {
        return target.value("SELECT position FROM _longshore.mirror");
    }

    /** The transaction that has last written the row with the id 0, which only a reload touches. */
    String lastReload(String table) {
        return target.value("SELECT xmin FROM %s WHERE id = 0".formatted(table));
    }
}
