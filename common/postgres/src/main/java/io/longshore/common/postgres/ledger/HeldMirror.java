package io.longshore.common.postgres.ledger;

import io.longshore.common.names.Sql;
import io.longshore.common.postgres.QuerySession;
import java.time.Duration;
import java.util.Optional;

/** A comparison's side of a {@link MirrorHold}. Its connection then keeps the target's snapshot until it is closed. */
public final class HeldMirror implements AutoCloseable {
    private static final long RENEWAL_NANOS = Duration.ofSeconds(5).toNanos();

    /** A position of the source, and the name of a snapshot in which the target has just what came before it. */
    public record Moment(String position, String snapshot) {}

    private final QuerySession session;
    private final String job;
    private final String applicationName;
    private MirrorHold request = MirrorHold.whereItIs();
    private long askedAt = System.nanoTime();
    private Optional<Moment> moment = Optional.empty();

    public HeldMirror(QuerySession session, String job, String applicationName) {
        this.session = session;
        this.job = job;
        this.applicationName = applicationName;
    }

    /** Asks the mirror to stop where it is. False while another comparison has it. */
    public boolean stop() {
        return session.givesRows(request.ask() + ";\n" + MirrorHold.takeTurn(job));
    }

    /** Asks anew from time to time, since the mirror ignores a request that has once kept it waiting too long. */
    public boolean hasStopped() {
        boolean stopped = hasArrived();
        if (!stopped && System.nanoTime() - askedAt > RENEWAL_NANOS) {
            request = MirrorHold.whereItIs();
            askedAt = System.nanoTime();
            session.execute(request.ask());
        }
        return stopped;
    }

    public void allow(String position) {
        request = request.at(position);
        session.execute(request.ask());
    }

    /** Whether the mirror has committed all that it may. */
    private boolean hasArrived() {
        return session.givesRows(request.answered());
    }

    /** Whether it has reached the position that it was allowed, or has tired of waiting and gone past it. */
    public boolean hasSettled() {
        return hasArrived() || entry().map(this::hasGoneOn).orElse(true);
    }

    private Optional<MirrorEntry> entry() {
        return session.first(MirrorSchema.entry(job), row -> MirrorEntry.parse(row.text("entry")));
    }

    private boolean hasGoneOn(MirrorEntry entry) {
        return entry.position().map(request::isPassedBy).orElse(true);
    }

    /**
     * For a mirror that has arrived: takes the target's snapshot, and lets the mirror go on. Gives what the ledger says in
     * that snapshot, which alone shows that the mirror was still there.
     */
    public Optional<MirrorEntry> takeSnapshot() {
        String snapshot = session.one(
                "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SELECT pg_export_snapshot() AS name",
                row -> row.text("name"));
        session.execute("SELECT pg_advisory_unlock_all(); SET application_name = " + Sql.literal(applicationName));
        Optional<MirrorEntry> entry = session.aside(this::entry).filter(found -> !hasGoneOn(found));
        moment = entry.map(found -> new Moment(request.limit().orElseThrow(), snapshot));
        return entry;
    }

    public Optional<Moment> moment() {
        return moment;
    }

    @Override
    public void close() {
        session.close();
    }
}
