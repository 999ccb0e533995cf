-- Each column with the type under its domains. Nothing here locks a table.
, typed (relation, attnum, attname, type) AS (
    SELECT attrelid, attnum, attname, atttypid
    FROM pg_attribute JOIN user_table t ON t.oid = attrelid WHERE attnum > 0 AND NOT attisdropped
    UNION ALL
    SELECT relation, attnum, attname, typbasetype FROM typed JOIN pg_type y ON y.oid = type WHERE typtype = 'd'
)
SELECT nspname, relname, attname, format_type(type, -1) AS type, typcategory AS category
FROM typed JOIN user_table t ON t.oid = relation JOIN pg_type y ON y.oid = type
WHERE typtype <> 'd'
ORDER BY attnum
