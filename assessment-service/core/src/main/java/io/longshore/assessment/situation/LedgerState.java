package io.longshore.assessment.situation;

import io.longshore.common.names.RunId;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What a target's ledger says, as far as it concerns one run.
 *
 * @param unavailable why the role can have no ledger, if it cannot
 * @param unfinished the runs that can be resumed or have definitions pending, this one among them if it has begun
 * @param chunks this run's
 * @param journal every run's
 * @param rejections this run's
 */
public record LedgerState(
        Optional<Finding> unavailable,
        List<Run> unfinished,
        List<Chunk> chunks,
        List<JournalEntry> journal,
        List<RecordedRejections> rejections) {

    /**
     * A run that has not succeeded.
     *
     * @param receipts how many it has, by which a run that is still at work gives itself away
     * @param withChunks the tables that it has put rows into, unless it can never go on
     */
    public record Run(
            RunId id,
            String jobName,
            long receipts,
            Map<TableName, Claim> claims,
            List<TableName> withChunks,
            boolean copiedLargeObjects) {}

    /** A run's hold on a table: whether it created it, and whether the table has rows from before the run. */
    public record Claim(boolean created, boolean hadRows) {}

    public record JournalEntry(RunId run, Definition definition) {}

    public LedgerState with(List<Chunk> otherChunks, List<JournalEntry> otherJournal) {
        return new LedgerState(unavailable, unfinished, otherChunks, otherJournal, rejections);
    }

    /** The same, for a run that cannot do without a ledger. */
    public LedgerState required() {
        Optional<Finding> refusal = refusal(
                "The services need a ledger in the target's schema _longshore, and this role may not keep one.");
        return new LedgerState(refusal, unfinished, chunks, journal, rejections);
    }

    /** The error, with its fix, for something that needs a ledger. Empty if there can be one. */
    public Optional<Finding> refusal(String message) {
        return unavailable.map(reason -> new Finding(
                reason.code(), Finding.Severity.ERROR, List.of(), message, reason.fix(), reason.leftover()));
    }

    /** Those of this kind in the journal, whichever run's they are. */
    public List<Definition> definitions(Definition.Kind kind) {
        return journal.stream()
                .map(JournalEntry::definition)
                .filter(definition -> definition.kind() == kind)
                .toList();
    }

    public boolean available() {
        return unavailable.isEmpty();
    }

    public List<Run> unfinishedBesides(RunId own) {
        return unfinished.stream().filter(run -> !run.id().equals(own)).toList();
    }

    public Optional<Run> run(RunId id) {
        return unfinished.stream().filter(run -> run.id().equals(id)).findFirst();
    }

    public Map<TableName, Claim> claimsOf(RunId id) {
        return run(id).map(Run::claims).orElse(Map.of());
    }
}
