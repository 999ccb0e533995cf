package io.longshore.sources.postgres.changes;

import io.longshore.common.changes.Backlog;
import io.longshore.common.changes.FollowedTable;
import io.longshore.common.changes.Shape;
import io.longshore.common.changes.TableScope;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.postgres.QuerySession;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.changes.ChangeStream;
import io.longshore.sources.postgres.catalog.PostgresInspector;
import io.longshore.sources.postgres.read.PostgresSnapshot;
import io.longshore.sources.spi.ChangeFeed;
import io.longshore.sources.spi.Snapshot;
import io.longshore.sources.spi.Source;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The changes of a PostgreSQL database, through a logical slot and a publication that have the same name. */
public final class SlotFeed implements ChangeFeed {

    private final ConnectionSettings settings;
    private final String applicationName;
    private final String name;
    private final QuerySession session;
    private final Slot slot;
    private final Publication publication;
    private volatile Optional<Replication> starting = Optional.empty();

    private SlotFeed(ConnectionSettings settings, String applicationName, Slot slot) {
        this.settings = settings;
        this.applicationName = applicationName;
        this.name = slot.name();
        this.session = slot.session();
        this.slot = slot;
        this.publication = new Publication(session, name);
    }

    /** The name is of lower-case letters, digits and underscores. */
    public static ChangeFeed open(ConnectionSettings settings, String name, String applicationName) {
        QuerySession session = QuerySession.open(settings, applicationName, "source");
        return new SlotFeed(session.settings(), applicationName, new Slot(session, name));
    }

    @Override
    public List<Finding> check(List<Table> tables) {
        Prerequisites prerequisites = new Prerequisites(session);
        prerequisites.checkServer(slot);
        prerequisites.checkRole(settings, applicationName);
        prerequisites.checkTables(tables, Shapes.ofEveryTable(session, name).byName());
        // The fix would block the application's writes, were it run before the tables are mended.
        boolean harmless = prerequisites.findings().stream()
                .allMatch(finding -> finding.tables().isEmpty());
        return Stream.concat(
                        prerequisites.findings().stream(),
                        publication.check(tables).stream()
                                .map(finding -> harmless ? finding : after(prerequisites.findings(), finding)))
                .toList();
    }

    private static Finding after(List<Finding> earlier, Finding publishing) {
        return publishing.withFix(Stream.concat(
                        earlier.stream().filter(finding -> !finding.tables().isEmpty()), Stream.of(publishing))
                .flatMap(finding -> finding.fix().stream())
                .collect(Collectors.joining("\n")));
    }

    @Override
    public Map<TableName, Shape> shapes(TableScope scope) {
        return Shapes.readNow(session, name, scope).byName();
    }

    @Override
    public Optional<String> schemaRevision() {
        return Optional.of(new PostgresInspector(session).schemaRevision());
    }

    @Override
    public void cover(List<TableName> tables) {
        publication.cover(tables);
    }

    /** The slot's own snapshot would need its connection to stay idle, so an ordinary transaction takes it over. */
    @Override
    public Start start(TableScope scope, Source.Opening opening) {
        slot.drop();
        try (Replication replication = Replication.open(settings, applicationName)) {
            starting = Optional.of(replication);
            Replication.Anchor anchor = replication.createSlot(name);
            Shapes shapes = Shapes.readUnder(anchor.snapshot(), session, name, scope);
            Snapshot snapshot = PostgresSnapshot.adopt(settings, applicationName, anchor.snapshot());
            return new Start(snapshot, Lsn.text(anchor.position()), shapes.byName());
        }
    }

    @Override
    public boolean canMark() {
        return true;
    }

    @Override
    public Start mark(TableScope scope, Source.Opening opening, Consumer<Delay> delayed) {
        try (Replication replication = Replication.open(settings, applicationName)) {
            starting = Optional.of(replication);
            Replication.Anchor anchor = new TemporarySlot(session, replication).create(delayed);
            Shapes shapes = Shapes.readUnder(anchor.snapshot(), session, name, scope);
            Snapshot snapshot = PostgresSnapshot.adopt(settings, applicationName, anchor.snapshot());
            return new Start(snapshot, Lsn.text(anchor.position()), shapes.byName());
        }
    }

    @Override
    public Optional<String> gapAfter(String position) {
        return slot.gapAfter(position)
                .or(() -> publication.exists()
                        ? Optional.empty()
                        : Optional.of("The publication " + name + " is gone from the source"));
    }

    @Override
    public Set<TableName> changedAfter(String position, Set<TableName> tables) {
        Map<Integer, TableName> names =
                new HashMap<>(Shapes.ofEveryTable(session, name).oids());
        names.values().retainAll(tables);
        try (Replication replication = Replication.open(settings, applicationName)) {
            starting = Optional.of(replication);
            names.keySet()
                    .retainAll(new UnappliedChanges(slot, replication).among(names.keySet(), Lsn.parse(position)));
            return Set.copyOf(names.values());
        }
    }

    @Override
    public Optional<Backlog> backlog(String position) {
        return slot.backlog(position);
    }

    @Override
    public ChangeStream stream(String position, List<FollowedTable> tables, TableScope scope) {
        slot.free();
        Replication replication = Replication.open(settings, applicationName);
        return new SlotStream(
                settings, applicationName, slot, replication, new Relations(tables, scope), Lsn.parse(position));
    }

    @Override
    public void stop() {
        slot.drop();
    }

    @Override
    public List<Finding> drop() {
        slot.drop();
        return publication.drop();
    }

    @Override
    public void close() {
        starting.ifPresent(Replication::close);
        session.close();
    }
}
