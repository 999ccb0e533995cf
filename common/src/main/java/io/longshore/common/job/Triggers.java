package io.longshore.common.job;

/** Whether the target's own triggers fire for the loaded rows. */
public enum Triggers {
    FIRE,
    DISABLE
}
