package io.longshore.sources.sqlite.values;

import static io.longshore.sources.catalog.BuiltInTypes.BIGINT;
import static io.longshore.sources.catalog.BuiltInTypes.BOOLEAN;
import static io.longshore.sources.catalog.BuiltInTypes.BYTEA;
import static io.longshore.sources.catalog.BuiltInTypes.DATE;
import static io.longshore.sources.catalog.BuiltInTypes.DOUBLE;
import static io.longshore.sources.catalog.BuiltInTypes.INTERVAL;
import static io.longshore.sources.catalog.BuiltInTypes.JSONB;
import static io.longshore.sources.catalog.BuiltInTypes.NUMERIC;
import static io.longshore.sources.catalog.BuiltInTypes.TEXT;
import static io.longshore.sources.catalog.BuiltInTypes.TIME;
import static io.longshore.sources.catalog.BuiltInTypes.TIMESTAMP;
import static io.longshore.sources.catalog.BuiltInTypes.TIMESTAMPTZ;
import static io.longshore.sources.catalog.BuiltInTypes.UUID;

import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.BuiltInTypes;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What the words of a declared type mean in PostgreSQL. SQLite takes any words, and holds no value to them. */
public final class DeclaredTypes {
    private static final Pattern SIZES = Pattern.compile("\\(\\s*(\\d{1,7})\\s*(?:,\\s*(\\d{1,4})\\s*)?\\)");
    private static final int MOST_DIGITS = 1000;

    private DeclaredTypes() {}

    /** Empty if the words say nothing, so that the values alone decide. */
    public static Optional<DataType> of(String declared) {
        String name = name(declared);
        return known(declared).or(() -> {
            // SQLite's own rules of affinity.
            if (name.contains("int")) {
                return Optional.of(BIGINT);
            } else if (name.matches(".*(char|clob|text).*")) {
                return Optional.of(string(declared));
            } else if (name.contains("blob")) {
                return Optional.of(BYTEA);
            }
            return name.matches(".*(real|floa|doub).*") ? Optional.of(DOUBLE) : Optional.empty();
        });
    }

    /** Only for a name that is known as a whole, as PostgreSQL's are. Every integer of SQLite has 64 bits. */
    public static Optional<DataType> known(String declared) {
        if (declared.matches("(?i)\\s*(tinyint\\s*\\(\\s*1\\s*\\)|bit(\\s*\\(\\s*1\\s*\\))?)\\s*")) {
            return Optional.of(BOOLEAN);
        }
        return Optional.ofNullable(
                switch (name(declared)) {
                    case "bool", "boolean" -> BOOLEAN;
                    case "smallint", "int", "integer", "bigint", "int2", "int4", "int8" -> BIGINT;
                    case "real", "float", "float4", "float8", "double precision" -> DOUBLE;
                    case "decimal", "dec", "numeric", "number", "money", "smallmoney", "currency" -> decimal(declared);
                    case "text", "string", "varchar", "character varying", "char", "character" -> string(declared);
                    case "bytea", "binary", "varbinary", "image" -> BYTEA;
                    case "date" -> DATE;
                    case "datetime", "datetime2", "smalldatetime", "timestamp", "timestamp without time zone" ->
                        TIMESTAMP;
                    case "timestamptz", "timestamp with time zone", "datetimeoffset" -> TIMESTAMPTZ;
                    case "time", "time without time zone" -> TIME;
                    case "interval" -> INTERVAL;
                    case "uuid", "guid", "uniqueidentifier" -> UUID;
                    case "json", "jsonb" -> JSONB;
                    default -> null;
                });
    }

    private static String name(String declared) {
        return declared.toLowerCase(Locale.ROOT)
                .replaceAll("\\(.*?\\)|\\bunsigned\\b", " ")
                .strip()
                .replaceAll("\\s+", " ");
    }

    private static DataType string(String declared) {
        Matcher sizes = SIZES.matcher(declared);
        return sizes.find() && name(declared).contains("char") && Integer.parseInt(sizes.group(1)) > 0
                ? BuiltInTypes.varchar(Integer.parseInt(sizes.group(1)))
                : TEXT;
    }

    private static DataType decimal(String declared) {
        Matcher sizes = SIZES.matcher(declared);
        if (!sizes.find()) {
            return NUMERIC;
        }
        int precision = Integer.parseInt(sizes.group(1));
        int scale = sizes.group(2) == null ? 0 : Integer.parseInt(sizes.group(2));
        return precision > 0 && precision <= MOST_DIGITS && scale <= precision
                ? BuiltInTypes.numeric(precision, scale)
                : NUMERIC;
    }

    /** The type and those of its kind that are wider. Each holds all that those before it hold. */
    static List<DataType> andWider(DataType type) {
        List<DataType> wider = switch (type.builtIn().orElse("")) {
            case "int2", "int4" -> List.of(BIGINT);
            case "numeric" -> List.of(NUMERIC);
            case "float4" -> List.of(DOUBLE);
            case "varchar", "bpchar" -> List.of(TEXT);
            case "date", "timestamp" -> List.of(TIMESTAMP, TIMESTAMPTZ);
            case "timestamptz" -> List.of(TIMESTAMPTZ);
            default -> List.of();
        };
        return Stream.concat(Stream.of(type), wider.stream()).distinct().toList();
    }

    /** Whether the loader can tell by itself which values the type takes. */
    public static boolean isCheckable(DataType type) {
        return !type.array()
                && ("BNS".indexOf(type.category()) >= 0
                        || type.isOneOf(
                                "date", "timestamp", "timestamptz", "time", "interval", "uuid", "jsonb", "bytea"));
    }
}
