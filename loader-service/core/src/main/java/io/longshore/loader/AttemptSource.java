package io.longshore.loader;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.message.ToLoader;
import io.longshore.common.names.TableName;
import io.longshore.common.throttle.ReadMeter;
import io.longshore.loader.steps.SourceAccess;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.throttle.MeteredReader;
import java.util.Optional;
import java.util.Set;

/** Connects to the source, and joins the snapshot, when a step first needs it. */
final class AttemptSource implements SourceAccess {
    private final ToLoader.Assign assign;
    private final AttemptMoment moment;
    private final Set<TableName> tables;
    private final Servers servers;
    private final Supervisor supervisor;
    private final ReadMeter meter;
    private Optional<RowReader> reader = Optional.empty();
    private boolean begun;

    AttemptSource(
            ToLoader.Assign assign,
            AttemptMoment moment,
            Set<TableName> tables,
            Servers servers,
            Supervisor supervisor,
            ReadMeter meter) {
        this.assign = assign;
        this.moment = moment;
        this.tables = tables;
        this.servers = servers;
        this.supervisor = supervisor;
        this.meter = meter;
    }

    @Override
    public RowReader inSnapshot() {
        RowReader connected = live();
        if (!begun) {
            connected.begin(
                    moment.sourceSnapshot()
                            .orElseThrow(() -> new IllegalArgumentException("Reading rows needs a snapshot")),
                    tables);
            begun = true;
        }
        return connected;
    }

    @Override
    public RowReader live() {
        if (reader.isEmpty()) {
            reader = Optional.of(supervisor.adopt(() -> servers.reader(assign)));
        }
        return new MeteredReader(reader.get(), meter);
    }

    @Override
    public ReadMeter meter() {
        return meter;
    }

    @Override
    public void discard() {
        reader.ifPresent(supervisor::drop);
        reader = Optional.empty();
        begun = false;
    }

    /** Makes sure that the reads stand, frees the source's locks, and leaves the connection to the next attempt. */
    void finish() {
        if (begun) {
            live().confirm();
        }
        try {
            if (begun) {
                live().end();
            }
            reader.filter(supervisor::release).ifPresent(sound -> servers.keep(assign, sound));
        } catch (LongshoreException e) {
            // Everything has been read, so the loss of the source no longer matters.
            discard();
        }
    }
}
