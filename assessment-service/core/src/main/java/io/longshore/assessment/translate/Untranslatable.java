package io.longshore.assessment.translate;

import io.longshore.common.text.Words;

/** Says why, as a clause that can follow "since". */
public final class Untranslatable extends RuntimeException {
    private static final long serialVersionUID = 1;
    private static final int LONGEST_QUOTE = 60;

    public Untranslatable(String reason) {
        super(reason, null, false, false);
    }

    public String reason() {
        return String.valueOf(getMessage());
    }

    static Untranslatable of(Object construct) {
        return new Untranslatable(
                "Longshore has no translation for " + Words.shortened(construct.toString(), LONGEST_QUOTE));
    }
}
