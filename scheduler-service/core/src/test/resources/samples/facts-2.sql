-- To follow facts-1.sql: the run has been given a throttle.
UPDATE _longshore.format SET version = 2 WHERE component = 'scheduler';
INSERT INTO _longshore.fact (run_id, body) VALUES ('first', '{"run":"first","at":"2026-03-01T01:30:42.000Z","fact":{"fact":"ThrottleSet","throttle":{"rate":20000000,"maxReplicaLag":null}}}');
