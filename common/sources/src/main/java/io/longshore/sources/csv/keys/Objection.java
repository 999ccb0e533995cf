package io.longshore.sources.csv.keys;

import io.longshore.common.names.TableName;
import java.util.List;

/** Why a key that the names plainly suggest is not made. */
public sealed interface Objection {
    TableName table();

    List<String> columns();

    /** A row lacks a part of the key. */
    record Missing(TableName table, List<String> columns, String place) implements Objection {}

    /** An index could not hold a row's value. */
    record Overlong(TableName table, List<String> columns, String place) implements Objection {}

    record Repeated(TableName table, List<String> columns, String place, String value) implements Objection {}

    record Orphan(TableName table, List<String> columns, Link link, String place, String value) implements Objection {}

    /** Every row has its parent, but only under the parent's type, which would change how its value is spelt. */
    record SpeltOtherwise(TableName table, List<String> columns, Link link, String type) implements Objection {}

    /** The job or the target has chosen types that no foreign key can join. */
    record Unjoinable(TableName table, List<String> columns, Link link) implements Objection {}

    /** The rows bear out each of several parents. */
    record Rivals(TableName table, List<String> columns, List<Link> links) implements Objection {}
}
