-- The statements that make the siblings and their indexes.
SELECT 'CREATE', 1, name, '',
       format('CREATE %sTABLE %s (LIKE %s INCLUDING ALL EXCLUDING INDEXES EXCLUDING IDENTITY EXCLUDING STATISTICS EXCLUDING COMMENTS)%s%s',
              CASE WHEN relpersistence = 'u' THEN 'UNLOGGED ' END, sibling, name,
              CASE WHEN relkind = 'p' THEN ' PARTITION BY ' || pg_get_partkeydef(oid) END, storage)
FROM rel WHERE sibling IS NOT NULL AND oid NOT IN (SELECT oid FROM child_table)
UNION ALL
SELECT 'CREATE', 0, r.name, '',
       format('CREATE %sTABLE %s (%s) INHERITS (%s)%s', CASE WHEN r.relpersistence = 'u' THEN 'UNLOGGED ' END, r.sibling,
              concat_ws(', ',
                  (SELECT string_agg(declaration, ', ' ORDER BY attnum) FROM heir_column c WHERE c.name = r.name AND attislocal),
                  -- Once the column has inherited a NOT NULL, its own could no longer have another name.
                  (SELECT string_agg(format('CONSTRAINT %I %s', conname, pg_get_constraintdef(k.oid)), ', ' ORDER BY conkey)
                   FROM pg_constraint k WHERE conrelid = r.oid AND contype = 'n' AND convalidated AND conislocal)),
              e.parents, r.storage)
FROM rel r JOIN child_table e USING (oid)
UNION ALL
SELECT 'CREATE', 1, name, '', format('ALTER TABLE ONLY %s ALTER %I %s', sibling, attname, setting)
FROM heir_column,
     unnest(ARRAY[CASE WHEN attgenerated = '' THEN coalesce('SET DEFAULT ' || expression, 'DROP DEFAULT') END,
                  CASE WHEN has_named_not_null THEN NULL WHEN attnotnull THEN 'SET NOT NULL' ELSE 'DROP NOT NULL' END,
                  'SET STORAGE ' || CASE attstorage WHEN 'p' THEN 'PLAIN' WHEN 'e' THEN 'EXTERNAL' WHEN 'm' THEN 'MAIN' ELSE 'EXTENDED' END,
                  'SET COMPRESSION ' || CASE compression WHEN '' THEN 'DEFAULT' WHEN 'p' THEN 'pglz' WHEN 'l' THEN 'lz4' END]) setting
WHERE setting IS NOT NULL
UNION ALL
SELECT 'CREATE', 2, e.name, '', format('ALTER TABLE %s ADD CONSTRAINT %I %s', e.sibling, k.conname, pg_get_constraintdef(k.oid))
FROM child_table e JOIN pg_constraint k ON k.conrelid = e.oid AND k.contype = 'c' AND k.convalidated AND k.conislocal
UNION ALL
SELECT 'CREATE', 2, name, '', format('REVOKE ALL ON %s FROM %s', sibling, names)
FROM rel, default_grantees WHERE sibling IS NOT NULL AND names IS NOT NULL
UNION ALL
SELECT CASE WHEN (relnamespace, relowner) IN (SELECT namespace, who FROM lack) THEN 'SWAP' ELSE 'CREATE' END, 3, name, '',
       concat('ALTER TABLE ', sibling, ' OWNER TO ', owner, ', OF ' || nullif(reloftype, 0)::regtype)
FROM rel WHERE sibling IS NOT NULL
UNION ALL
-- LIKE has copied it as valid. It comes back in the swap.
SELECT 'CREATE', 4, r.name, '', format('ALTER TABLE %s DROP CONSTRAINT %I', r.sibling, k.conname)
FROM rel r JOIN pg_constraint k ON k.conrelid = r.oid AND k.contype IN ('c', 'n') AND NOT k.convalidated
WHERE r.oid NOT IN (SELECT oid FROM child_table)
UNION ALL
-- Until the swap, the live table and its sibling draw on one sequence.
SELECT 'CREATE', 4, rel, '', format('ALTER TABLE ONLY %s ALTER %I SET DEFAULT nextval(%L)', sibling, attname, name)
FROM seq WHERE is_identity
UNION ALL
SELECT CASE WHEN r.sibling IS NULL THEN 'SWAP' ELSE 'CREATE' END, 600, r.name, '',
       format('ALTER TABLE ONLY %s ALTER %I %s', coalesce(r.sibling, r.name), a.attname, setting)
FROM rel r JOIN pg_attribute a ON a.attrelid = r.oid AND a.attnum > 0 AND NOT a.attisdropped,
     unnest(ARRAY['SET STATISTICS ' || nullif(a.attstattarget, -1),
                  -- Only those that a user can set. Some builds of the server keep a version of their own here.
                  (SELECT 'SET (' || string_agg(option, ', ') || ')' FROM unnest(a.attoptions) option
                   WHERE starts_with(option, 'n_distinct'))]) setting
WHERE setting IS NOT NULL
UNION ALL
SELECT CASE WHEN sibling IS NULL THEN 'SWAP' ELSE 'CREATE' END, 600, rel, '',
       concat('CREATE STATISTICS ', interim,
              left(substr(pg_get_statisticsobjdef(oid), 1 + length('CREATE STATISTICS ' || name)), -length(rel)), coalesce(sibling, rel),
              CASE WHEN sibling IS NULL OR (stxnamespace, stxowner) NOT IN (SELECT namespace, who FROM lack)
                   THEN format('; ALTER STATISTICS %s OWNER TO %s', interim, stxowner::regrole) END,
              '; ALTER STATISTICS ' || interim || ' SET STATISTICS ' || nullif(stxstattarget, -1))
FROM stats
UNION ALL
SELECT 'CREATE', 700, r.name, '',
       format('ALTER TABLE %s ATTACH PARTITION %s %s', p.sibling, r.sibling, pg_get_expr(r.relpartbound, r.oid))
FROM rel r JOIN pg_inherits h ON h.inhrelid = r.oid JOIN pair p ON p.oid = h.inhparent WHERE r.relispartition
UNION ALL
-- An index of a partitioned table adopts those that its partitions already have.
SELECT CASE WHEN sibling IS NULL THEN 'SWAP' WHEN whole THEN 'KEY' ELSE 'INDEX' END, 600, rel, interim,
       concat(CASE WHEN whole THEN format('ALTER TABLE %s ADD CONSTRAINT %I %s', sibling, interim, pg_get_constraintdef(constraint_oid))
                   ELSE format('CREATE %sINDEX %I ON %s%s', CASE WHEN indisunique THEN 'UNIQUE ' END, interim, coalesce(sibling, rel), body) END,
              format('; ALTER INDEX %I.%I SET TABLESPACE ', nspname, interim) || tablespace,
              (SELECT string_agg(format('; ALTER INDEX %I.%I ALTER %s SET STATISTICS %s', nspname, interim, attnum, attstattarget), '' ORDER BY attnum)
               FROM pg_attribute WHERE attrelid = indexrelid AND attstattarget > 0))
FROM idx
UNION ALL
-- pg_get_constraintdef leaves out a key's storage options, so its index is built first.
SELECT 'ADOPTION', 0, rel, interim,
       format('ALTER TABLE %s ADD CONSTRAINT %2$I %3$s USING INDEX %2$I%4$s%5$s', sibling, interim,
              CASE WHEN indisprimary THEN 'PRIMARY KEY' ELSE 'UNIQUE' END,
              CASE WHEN condeferrable THEN ' DEFERRABLE' END, CASE WHEN condeferred THEN ' INITIALLY DEFERRED' END)
FROM idx WHERE constraint_oid IS NOT NULL AND NOT whole
UNION ALL
-- What LIKE copies, and the foreign keys.
SELECT 'SHAPE', a.attnum, r.name, '',
       concat_ws(' ', a.attname, a.atttypid, a.atttypmod, a.attcollation, a.attnotnull, a.attstorage, a.attgenerated,
                 to_jsonb(a) ->> 'attcompression', pg_get_expr(f.adbin, f.adrelid))
FROM rel r JOIN pg_attribute a ON a.attrelid = r.oid AND a.attnum > 0 AND NOT a.attisdropped
LEFT JOIN pg_attrdef f ON f.adrelid = a.attrelid AND f.adnum = a.attnum
UNION ALL
SELECT 'SHAPE', 0, r.name, '', concat_ws(' ', k.conname, pg_get_constraintdef(k.oid), obj_description(k.oid, 'pg_constraint'))
FROM rel r JOIN pg_constraint k ON k.conrelid = r.oid AND k.contype IN ('c', 'f')
UNION ALL
-- A subscriber that arrives during the load must stop the swap too.
SELECT 'SHAPE', 0, rel, '', 'slot ' || slot_name FROM follower
