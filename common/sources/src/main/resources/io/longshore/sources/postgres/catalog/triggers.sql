-- Before 15, a partition's copy of a trigger counts as internal. Those that stand for MySQL's ON UPDATE never fire for a run.
SELECT g.tgrelid AS relation, g.tgname, g.tgenabled, g.tgparentid <> 0 AS inherited,
       g.tgtype & 4 > 0 AS insert, g.tgtype & 8 > 0 AS delete, g.tgtype & 16 > 0 AS update, g.tgtype & 32 > 0 AS truncate,
       p.proname, encode(sha256(textsend(p.prosrc)), 'hex') AS body, g.tgtype || ' ' || encode(g.tgargs, 'hex') AS call,
       CASE WHEN :definitions AND g.tgparentid = 0 AND pg_has_role(t.relowner, 'USAGE') AND has_table_privilege(t.oid, 'TRIGGER')
                 AND has_function_privilege(p.oid, 'EXECUTE') AND has_schema_privilege(p.pronamespace, 'USAGE')
            THEN pg_get_triggerdef(g.oid) END AS definition,
       d.description AS comment
FROM pg_trigger g JOIN user_table t ON t.oid = g.tgrelid JOIN pg_proc p ON p.oid = g.tgfoid
     LEFT JOIN pg_description d ON d.classoid = 'pg_trigger'::regclass AND d.objoid = g.oid
WHERE (NOT g.tgisinternal OR g.tgconstraint = 0 OR g.tgconstraint IN (SELECT oid FROM pg_constraint WHERE contype = 't'))
  AND p.proname <> 'longshore_on_update'
ORDER BY g.tgname
