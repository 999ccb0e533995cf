// What a run can be told to do.
import { action, confirmed } from "../action.js";
import { address, queryOf } from "../address.js";
import { call, find } from "../api.js";
import { html } from "../dom.js";
import { copyable } from "../parts.js";
import { removalList } from "../plan.js";
import { Problem } from "../problem.js";
import { mirrorState } from "./mirror.js";
import { changeThrottle } from "./throttle.js";
import { wayBackControls } from "./way-back.js";

/**
 * @param {Visit} visit
 * @param {Run} run
 * @param {Poll} poll a button is at work until the screen shows that it was heard
 */
export function controls(visit, run, poll) {
  /**
   * @param {string} verb
   * @param {Parameters<typeof confirmed> extends [Visit, ...infer Asked] ? Asked : never} asked
   */
  const tell =
    (verb, ...asked) =>
    async () => {
      if (await confirmed(visit, ...asked)) {
        await call("POST", address`runs/${run.runId}/${verb}`);
        await poll.now();
      }
    };
  const cancel = tell("cancel", "Cancel this run?", "It stops, and puts back what it can.", "Cancel run");
  const finish = tell(
    "finish",
    "Finish this mirror?",
    `It ends once it has caught up. Stop the writes to the ${run.mirror?.reversed ? "new database" : "source"} first.`,
    "Finish",
  );
  const then = (/** @type {Promise<unknown>} */ work) => work.then(poll.now);
  const going = run.status === "running" && !run.cancelRequestedAt;
  const keepsLog = run.mirror && ["stopped", "finished"].includes(mirrorState(run, run.mirror));
  return [
    html("a", { class: "button", href: address`#/new/${run.runId}` }, "Edit its job"),
    going && action("Throttle", () => then(changeThrottle(visit, run))),
    going && action("Cancel run", cancel, { look: "danger" }),
    going && run.mirror?.finishing === false && !run.finishRequestedAt && action("Finish", finish, { look: "primary" }),
    wayBackControls(visit, run),
    keepsLog && action("Drop mirror", () => then(drop(visit, run)), { look: "danger" }),
    mayResume(run) && action("Resume", () => then(resume(visit, run)), { look: "primary" }),
  ];
}

/** @param {Run} run */
export function mayResume({ resumable, status }) {
  return resumable && ["failed", "cancelled"].includes(status);
}

/**
 * Resumes a run. It asks first if the run goes on by a saved text that has changed, or may still remove rows.
 *
 * @param {Visit} visit
 * @param {Run} run
 * @param {string} [edited] a text to go on by, in place of the run's own
 * @returns {Promise<boolean>} whether the run was resumed
 */
export async function resume(visit, { runId, tables }, edited) {
  /** @type {RunJob} */
  const { name, target, changed } = await call("GET", address`runs/${runId}/job`);
  /** @type {Plan | null} */
  const plan = await (edited !== undefined
    ? call("POST", "plans" + queryOf({ name }), { job: edited })
    : changed
      ? call("POST", address`jobs/${name}/plans`)
      : find(address`runs/${runId}/plan`));
  const loaded = new Set(tables.filter(({ status }) => status === "succeeded").map((table) => table.name));
  const removals = plan?.removals?.filter(({ table }) => !loaded.has(table)) ?? [];
  const consequences = [
    changed &&
      edited === undefined &&
      html("p", {}, `It goes on by the job ${name} as it is saved now, which has changed.`),
    removals.length > 0 && [
      html("p", {}, `In ${target}, unless the run has got that far already:`),
      removalList(removals),
    ],
  ].filter(Boolean);
  const agreed = consequences.length === 0 || (await confirmed(visit, "Resume this run?", consequences, "Resume"));
  if (agreed) {
    await call("POST", address`runs/${runId}/resume`, { job: edited });
  }
  return agreed;
}

/**
 * @param {Visit} visit
 * @param {Run} run
 */
async function drop(visit, { runId }) {
  const path = address`runs/${runId}/drop`;
  const consequences = "No more changes are kept for it or its way back, so neither can go on. All rows stay.";
  if (!(await confirmed(visit, "Drop this mirror?", consequences, "Drop mirror"))) {
    return;
  }
  /** @type {{findings: Finding[]} | false} */
  const dropped = await call("POST", path).catch(async (error) => {
    if (!(error instanceof Problem && error.status === 409)) {
      throw error;
    }
    const forced = await confirmed(visit, "Drop it all the same?", error.message, "Discard the changes");
    return forced && call("POST", `${path}?force=true`);
  });
  if (dropped && dropped.findings.length > 0) {
    const left = dropped.findings.map(({ message, fix }) => [html("p", {}, message), fix && copyable(fix)]);
    await confirmed(visit, "The mirror is dropped, but something is left to do", left);
  }
}
