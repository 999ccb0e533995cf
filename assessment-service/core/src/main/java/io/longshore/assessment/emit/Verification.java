package io.longshore.assessment.emit;

import java.util.Optional;

/**
 * What a comparison of source and target takes in.
 *
 * @param schema whether definitions are compared too
 * @param moment where the target is a running mirror's
 */
public record Verification(boolean schema, Optional<Moment> moment) {
    public static final Verification ROWS = new Verification(false, Optional.empty());

    /**
     * The position of the source's snapshot.
     *
     * @param targetSnapshot in which the target has just what came before it; empty if the loaders cannot join the source's, and
     *     so must each meet the mirror at a later position
     */
    public record Moment(String position, Optional<String> targetSnapshot) {}
}
