package io.longshore.sources.sqlite.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.Identifiers;
import io.longshore.sources.sqlite.schema.DeclaredSchema;
import io.longshore.sources.sqlite.values.Unit;
import java.util.Arrays;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;

/** The framework that made a database, as its own tables show, and what that says of the values. */
enum Framework {
    DJANGO("django_migrations"),
    PRISMA("_prisma_migrations"),
    RAILS("schema_migrations"),
    CORE_DATA("Z_PRIMARYKEY"),
    OTHER("");

    /** Tables whose rows say how their own database was made. Rails has the two in the middle. */
    static final Set<String> BOOKKEEPING =
            Set.of("django_migrations", "schema_migrations", "ar_internal_metadata", "_prisma_migrations");

    private static final int DJANGO_HASH_LENGTH = 4;

    private final String mark;

    Framework(String mark) {
        this.mark = mark;
    }

    static Framework of(DeclaredSchema schema) {
        return Arrays.stream(values())
                .filter(framework -> schema.table(framework.mark).isPresent())
                .findFirst()
                .orElse(OTHER);
    }

    /** What a number counts that it has stored for a value of this type. */
    Optional<Unit> unit(DataType type) {
        if (type.isOneOf("interval")) {
            return this == DJANGO ? Optional.of(Unit.MICROSECONDS) : Optional.empty();
        }
        return this == PRISMA
                ? Optional.of(Unit.MILLISECONDS)
                : this == CORE_DATA ? Optional.of(Unit.APPLE) : Optional.empty();
    }

    /** What it calls a table or a column in PostgreSQL. Django ends a name that is too long in the start of its MD5. */
    String inPostgres(String name) {
        if (this != DJANGO || name.length() <= Identifiers.LONGEST_BYTES) {
            return name;
        }
        return name.substring(0, Identifiers.LONGEST_BYTES - DJANGO_HASH_LENGTH)
                + UUID.nameUUIDFromBytes(name.getBytes(UTF_8)).toString().substring(0, DJANGO_HASH_LENGTH);
    }
}
