DECLARE
    stamped name;
    ignored jsonb;
BEGIN
    -- A column has two triggers. The first fires only if the statement sets the column, and tells the second.
    IF TG_NARGS = 0 THEN
        PERFORM set_config('longshore.column_is_set', 'on', true);
        RETURN NEW;
    ELSIF current_setting('longshore.column_is_set', true) = 'on' THEN
        PERFORM set_config('longshore.column_is_set', '', true);
        RETURN NEW;
    END IF;
    -- Generated columns have no new value yet. The action of a foreign key is no change, as in MySQL.
    SELECT jsonb_object_agg(attname, NULL) INTO ignored
    FROM pg_catalog.pg_attribute
    WHERE attrelid = TG_RELID AND NOT attisdropped AND (attgenerated <> '' OR pg_trigger_depth() > 1 AND EXISTS (
        SELECT FROM pg_catalog.pg_constraint
        WHERE conrelid = TG_RELID AND attnum = ANY (conkey) AND (confupdtype IN ('c', 'n', 'd') OR confdeltype IN ('n', 'd'))));
    -- Byte by byte: json has no equality, and that of citext misses a change of case.
    IF record_image_eq(jsonb_populate_record(NEW, ignored), jsonb_populate_record(OLD, ignored)) THEN
        RETURN NEW;
    END IF;
    -- The argument names the first trigger, which follows a renamed column. The time is rounded as a default's is.
    SELECT attname INTO STRICT stamped
    FROM pg_catalog.pg_trigger JOIN pg_catalog.pg_attribute ON attrelid = tgrelid AND attnum = tgattr[0]
    WHERE tgrelid = TG_RELID AND tgname = TG_ARGV[0]::name;
    RETURN jsonb_populate_record(NEW, jsonb_build_object(stamped, statement_timestamp()));
END
