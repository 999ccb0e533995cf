package io.longshore.assessment;

import io.longshore.assessment.postgres.Ledger;
import io.longshore.assessment.select.SearchPath;
import io.longshore.assessment.select.Selection;
import io.longshore.assessment.select.Sides;
import io.longshore.assessment.situation.Found;
import io.longshore.assessment.situation.Situation;
import io.longshore.assessment.suggest.Samples;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.Job;
import io.longshore.common.masks.Keyring;
import io.longshore.common.masks.MaskSecret;
import io.longshore.common.masks.SourceErrors;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.plan.SuggestedMasks;
import io.longshore.common.postgres.session.RowSink;
import io.longshore.common.read.Read;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.Snapshot;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads both servers to suggest a job's masks. Writes nothing. */
final class MaskAssessment {
    /** Sampled values are masked under it to be tried on the target. It never leaves this process, and masks no run. */
    private static final String TRIAL_SECRET = Keyring.add(MaskSecret.random());

    private MaskAssessment() {}

    static SuggestedMasks suggest(HeldRun held, Job given) {
        if (!given.hasSource()) {
            throw LongshoreException.permanent("JOB", "The job has no source, and so nothing to mask.");
        }
        // The sources quote no value to a job that has masks.
        Job job = given.withMasks(given.masks().orElse(Map.of()));
        try {
            return read(held, job);
        } catch (LongshoreException e) {
            throw new LongshoreException(SourceErrors.withoutValues(e.failure()));
        }
    }

    private static SuggestedMasks read(HeldRun held, Job job) {
        Snapshot snapshot = held.snapshot(job, Purpose.PREVIEW);
        try (SourceReading reading = new SourceReading(held, job, snapshot, held.target(job));
                Sampling sampling = new Sampling(held.rereader(job, snapshot))) {
            TargetCatalogReader target = new TargetCatalogReader(reading.target());
            Catalog source = target.readBeside(() -> reading.catalog(target::early, target::outline));
            Found<Selection> selection = Selection.of(job, source);
            if (!selection.value().canBePlanned()) {
                return SuggestedMasks.refusal(selection.findings());
            }
            Situation read = reading.situation(
                    source,
                    target.early(),
                    Ledger.of(reading.target()).state(held.run()),
                    ToAssessment.Purpose.PREVIEW);
            SearchPath.of(new Sides(source, read.target(), selection.value()), read.probe())
                    .forJob()
                    .ifPresent(schemas -> reading.target().execute("SET search_path = " + schemas));
            return Planner.masks(
                    new Situation(
                            read.run(),
                            job,
                            source,
                            read.target(),
                            read.ledger(),
                            read.probe(),
                            read.webhookHosts(),
                            Optional.of(TRIAL_SECRET)),
                    sampling);
        }
    }

    /** One reader for all tables, and another after each failure. */
    private static final class Sampling implements Samples.Reader, AutoCloseable {
        private final Rereader source;
        private @Nullable RowReader reader;

        Sampling(Rereader source) {
            this.source = source;
        }

        @Override
        public void readFirst(Read read, int rows, RowSink sink) {
            RowReader open = reader == null ? source.readers().get() : reader;
            reader = open;
            try {
                open.begin(source.snapshot(), List.of(read.table()));
                open.readFirst(read, rows, sink);
                open.end();
            } catch (LongshoreException e) {
                close();
                throw e;
            }
        }

        @Override
        public void close() {
            if (reader != null) {
                reader.close();
                reader = null;
            }
        }
    }
}
