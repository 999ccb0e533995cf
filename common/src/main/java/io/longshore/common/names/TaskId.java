package io.longshore.common.names;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;

/** Names a task within its plan, in words that a person can read: {@code copy public.orders 2/8}. */
public record TaskId(String value) {

    @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
    public static TaskId parse(String value) {
        return new TaskId(value);
    }

    @JsonValue
    @Override
    public String toString() {
        return value;
    }
}
