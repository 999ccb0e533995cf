package io.longshore.assessment.translate;

import io.longshore.common.read.DataType;

/** The families of PostgreSQL's types, between which other systems convert without being asked. */
public enum Kind {
    NULL("text"),
    BOOLEAN("boolean"),
    INTEGER("bigint"),
    DECIMAL("numeric"),
    FLOAT("float8"),
    TEXT("text"),
    ENUM("text"),
    SET("text[]"),
    BYTES("bytea"),
    BITS("varbit"),
    DATE("date"),
    TIMESTAMP("timestamp"),
    TIMESTAMPTZ("timestamptz"),
    TIME("interval"),
    JSON("jsonb"),
    /** Such as uuid, which the source knows as text. */
    OTHER("text");

    private final String widest;

    Kind(String widest) {
        this.widest = widest;
    }

    public static Kind of(DataType type) {
        if (type.array()) {
            return type.category() == 'S' ? SET : OTHER;
        }
        return switch (type.builtIn().orElse("")) {
            case "bool" -> BOOLEAN;
            case "int2", "int4", "int8" -> INTEGER;
            case "numeric" -> DECIMAL;
            case "float4", "float8" -> FLOAT;
            case "bytea" -> BYTES;
            case "bit", "varbit" -> BITS;
            case "date" -> DATE;
            case "timestamp" -> TIMESTAMP;
            case "timestamptz" -> TIMESTAMPTZ;
            case "time", "interval" -> TIME;
            case "jsonb" -> JSON;
            default -> type.category() == 'S' ? TEXT : type.category() == 'E' ? ENUM : OTHER;
        };
    }

    /** The type that holds any of its values. */
    String widest() {
        return widest;
    }

    public boolean isNumber() {
        return this == INTEGER || this == DECIMAL || this == FLOAT;
    }

    boolean isMoment() {
        return this == DATE || this == TIMESTAMP || this == TIMESTAMPTZ;
    }
}
