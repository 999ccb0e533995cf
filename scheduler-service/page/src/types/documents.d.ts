// The documents of docs/api.md, as far as the page reads them.

interface Listed<T> {
  items: T[];
  next: string | null;
}

interface Caller {
  name: string;
  mayRun: boolean;
}

interface Connection {
  name: string;
  role: "source" | "target";
}

interface Finding {
  code: string;
  severity: "error" | "warning" | "info";
  tables: string[];
  message: string;
  fix: string | null;
  leftover?: string;
}

interface Plan {
  status: "planned" | "refused";
  tables: PlannedTable[];
  links: Link[];
  fullLoad: { waves: { wave: number; tables: string[] }[]; cycleResolution: CycleBreak[] };
  criticalPath: string[];
  findings: Finding[];
  tasks: Record<string, number>;
  target?: string | null;
  removals?: Removal[] | null;
}

interface Removal {
  table: string;
  how: string;
}

interface Mistake {
  line: number | null;
  message: string;
}

/** The parts of JSON Schema that docs/job.schema.json uses to name keys and values. */
interface Schema {
  $ref?: string;
  definitions?: Record<string, Schema>;
  description?: string;
  type?: string | string[];
  enum?: unknown[];
  const?: unknown;
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  items?: Schema;
  allOf?: Schema[];
  anyOf?: Schema[];
  oneOf?: Schema[];
}

interface PlannedTable {
  name: string;
  wave: number;
  estimatedRows: number;
  estimatedBytes: number;
  treatment: string;
  subset?: SubsetRows[];
}

interface SubsetRows {
  reason: "start" | "whole" | "owned" | "needed";
  key: string | null;
  rows: number;
}

interface Link {
  child: string;
  parent: string;
  label: string;
  broken: string | null;
}

interface CycleBreak {
  cycle: string[];
  strategy: string;
  deferredFk: string[];
  backfillQuery: string | null;
}

interface Point {
  x: number;
  y: number;
}

interface Box extends Point {
  name: string;
  width: number;
  height: number;
}

interface SuggestedMasks {
  status: "suggested" | "refused";
  masks: Record<string, unknown>;
  yaml: string;
  suggested: { key: string; reason: string; line: string }[];
  findings: Finding[];
}

interface Drawing {
  packed: boolean;
  tables: Box[];
  routes: { parent: string; child: string; points: Point[] }[];
}

interface RunHeading {
  runId: string;
  jobName: string;
  status: "running" | "succeeded" | "failed" | "cancelled" | "refused";
  startedAt: string;
  finishedAt: string | null;
  error: string | null;
  resumable: boolean;
  kind: "load" | "replay" | "verify" | null;
  resumedAt: string | null;
  pausedSeconds: number | null;
  cancelRequestedAt: string | null;
  finishRequestedAt: string | null;
}

interface RunJob {
  name: string;
  source: string | null;
  target: string;
  text: string;
  changed: boolean;
  savedJob: boolean | null;
}

interface RunSummary extends RunHeading {
  source: string | null;
  target: string;
  tables: number;
  tablesSucceeded: number;
  rows: number;
  rejectedRows: number;
  origin: { channel: string; caller: string | null; savedJob: boolean | null };
}

interface Run extends RunHeading {
  tables: RunTable[];
  derivedCycles: DerivedCycle[];
  mirror: Mirror | null;
  refusedResume: { at: string; reason: string; findings: Finding[] } | null;
  waitingFor: string | null;
  jobs: { all: number; long: number; most: number } | null;
  throttle: Throttle | null;
  findings: Finding[];
}

interface Throttle {
  rate: number | null;
  maxReplicaLag: number | null;
  currentRate: number | null;
  replicaLag: number | null;
  waiting: "rate" | "max_replica_lag" | null;
}

interface RunTable {
  name: string;
  status: "pending" | "running" | "succeeded" | "failed" | "skipped";
  wave: number;
  rows: number;
  rejectedRows: number;
  inserted?: number | null;
  updated?: number | null;
  deleted?: number | null;
  estimatedRows: number;
  bytes: number;
  startedAt: string | null;
  finishedAt: string | null;
  error: string | null;
  checks: { name: string; ok: boolean; observed: number | null; message: string | null }[];
}

interface DerivedCycle {
  sccId: number;
  members: string[];
  lastIterations: number;
  lastConvergedAt: string | null;
  monotone: boolean;
  iterations: { iteration: number; rowsInserted: number; rowsDeleted: number }[];
}

interface FinishTimes {
  seconds: number;
  steps: { name: string; seconds: number }[];
}

interface Mirror {
  state: "following" | "finishing" | "reconnecting" | "stopped" | "finished" | "dropped" | null;
  error: string | null;
  caughtUpSeconds: number | null;
  finish: FinishTimes | null;
  reversed: boolean | null;
  position: string;
  lagSeconds: number;
  lagBytes: number;
  retainedBytes: number;
  transactions: number;
  changes: number;
  finishing: boolean;
  measuredAt: string;
  warnings: string[];
}

interface Attempt {
  attempt: number;
  epoch: number;
  loader: string;
  tasks: { id: string; kind: string; tables: string[] }[];
  startedAt: string;
  finishedAt: string | null;
  outcome: "running" | "succeeded" | "failed" | "cancelled" | "lapsed";
  rows: number;
  bytes: number;
  error: string | null;
}

interface AuditEvent {
  at: string;
  type: string;
  tables: string[];
  message: string;
}

interface RejectedRow {
  id: number;
  table: string;
  rule: string;
  status: "rejected" | "warned" | "replayed" | "superseded";
  reason: string;
  parent: { table: string; key: Record<string, unknown> } | null;
  row: Record<string, unknown> | null;
}

interface QuarantineCounts {
  items: { table: string; rule: string; status: RejectedRow["status"]; rows: number }[];
  waiting: number;
}

interface SavedJob {
  name: string;
  etag: string;
  source: string | null;
  target: string;
  savedAt: string;
  schedule: string | null;
  timeZone: string | null;
  nextFiring: string | null;
  lastFiring: { at: string; skipped: string | null } | null;
  lastRun: RunSummary | null;
  text: string;
}
