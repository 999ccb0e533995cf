-- Before 15, a partition's copy of a trigger counts as internal.
SELECT g.tgrelid AS relation, g.tgname, g.tgenabled, g.tgtype & 4 > 0 AS on_insert, g.tgtype & 16 > 0 AS on_update,
       g.tgtype & (8 | 32) > 0 AS on_emptying
FROM pg_trigger g JOIN user_table t ON t.oid = g.tgrelid
WHERE NOT g.tgisinternal OR g.tgconstraint = 0
ORDER BY g.tgname
