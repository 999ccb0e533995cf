package io.longshore.assessment;

import io.longshore.assessment.emit.Planned;
import io.longshore.assessment.mirror.MirrorChecks;
import io.longshore.assessment.mirror.MirrorPlanner;
import io.longshore.assessment.situation.Situation;
import io.longshore.common.changes.Shape;
import io.longshore.common.changes.TableScope;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.postgres.QuerySession;
import io.longshore.common.postgres.ledger.MirrorEntry;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.spi.ChangeFeed;
import io.longshore.sources.spi.Source;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * The assessment of a mirror that has no position yet. Nothing stays on the source unless the plan stands.
 *
 * @param name the feed's
 */
record MirrorStart(
        HeldRun held, QuerySession target, Situation given, Optional<MirrorEntry> entry, String name, ChangeFeed feed) {

    /** Stands for a position in a plan that is not run. */
    private static final String NOWHERE = "";

    /** The findings are those about the feed, which the plan reports too. */
    Planned plan(MirrorPlanner planner, List<Finding> aboutFeed, Purpose purpose) {
        if (feed.sharesStartWith(held.opening(given.job()).readers())) {
            MirrorPlanner loading = planner.reporting(aboutFeed);
            Supplier<Planned> start = () -> start(loading, () -> firstLoad(loading, aboutFeed));
            // To plan a load that is under way is to read its finished chunks again, which is worth doing only once.
            boolean underWay = purpose != Purpose.PREVIEW
                    && !loading.isRefused()
                    && !given.ledger().chunks().isEmpty();
            return underWay ? start.get() : rehearse(loading, purpose).orElseGet(start);
        }
        // The loaders could not share the snapshot, so the first load is left to the stream's one reader.
        MirrorPlanner streaming =
                planner.reporting(Stream.concat(Stream.of(MirrorChecks.streamedLoad(given.job())), aboutFeed.stream())
                        .toList());
        Planned planned = rehearse(streaming, purpose).orElseGet(() -> start(streaming, () -> startEmpty(streaming)));
        held.closeSnapshot();
        return planned;
    }

    /** Plans the first load without touching the source. Gives that plan if it is the answer: a preview, or a refusal. */
    private Optional<Planned> rehearse(MirrorPlanner planner, Purpose purpose) {
        return Optional.of(planner.firstLoad(name, NOWHERE, feed.shapes(scope())))
                .filter(planned -> purpose == Purpose.PREVIEW || planned.plan().refused());
    }

    private Planned start(MirrorPlanner planner, Supplier<Planned> planning) {
        Planned planned = Withdrawal.ifFailing(
                () -> {
                    feed.cover(inputs(planner));
                    return planning.get();
                },
                this::withdraw);
        if (planned.plan().refused()) {
            withdraw();
        }
        return planned;
    }

    /** Takes back what was made on the source for a first load that will not run. */
    private void withdraw() {
        if (entry.isPresent()) {
            feed.stop();
        } else {
            feed.drop(); // No ledger knows of it, so nothing would tell the user to.
        }
    }

    private Planned startEmpty(MirrorPlanner planner) {
        Source.Opening usual = held.opening(given.job());
        ChangeFeed.Start start = feed.start(
                scope(), new Source.Opening(usual.job(), usual.applicationName(), Source.Readers.NONE, false));
        start.snapshot().close();
        return planner.withBaseline(planner.startEmpty(name, start.position()));
    }

    /** Under the snapshot of the feed's position. The target is locked, so only the source has to be read again. */
    private Planned firstLoad(MirrorPlanner earlier, List<Finding> aboutFeed) {
        ChangeFeed.Start start = feed.start(scope(), held.opening(given.job()));
        held.adopt(start.snapshot());
        try (SourceReading reading = new SourceReading(held, given.job(), start.snapshot(), target)) {
            Situation anchored = reading.situation(
                    reading.catalog(given::target, given::target),
                    given.target(),
                    given.ledger(),
                    ToAssessment.Purpose.LOAD);
            if (!start.shapes().keySet().equals(Set.copyOf(inputs(earlier)))) {
                throw Shape.changedWhilePlanning();
            }
            MirrorPlanner planner = Planner.mirror(anchored).reporting(aboutFeed);
            return planner.withBaseline(planner.firstLoad(name, start.position(), start.shapes()));
        }
    }

    private static List<TableName> inputs(MirrorPlanner planner) {
        return planner.inputs().stream().map(Table::name).toList();
    }

    private TableScope scope() {
        return MirrorPlanner.scope(given.job());
    }
}
