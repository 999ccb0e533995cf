// What stands above a run's tabs.
import { html } from "../dom.js";
import { copyable, figure, notice, time } from "../parts.js";
import { problem } from "../problem.js";
import { bytes, duration, elapsed, number, sum } from "../words.js";
import { mirrorFigures } from "./mirror.js";
import { throttleFigures } from "./throttle.js";

/** Warnings that a finished mirror's user must not miss, since the next step is to switch over to the target. */
const GRAVE = ["SOURCE_WRITTEN", "ROWS_MISSING"];

/** @param {Run} run */
export function summary(run) {
  const { refusedResume: refused, cancelRequestedAt: cancel, finishRequestedAt: finish } = run;
  const told = cancel
    ? ["Told to cancel at ", time(cancel), ". It is stopping, and putting back what it can."]
    : finish && ["Told to finish at ", time(finish), ". It ends once it has caught up."];
  return [
    problem(refused && ["The resume at ", time(refused.at), ` could not begin. ${refused.reason}`]),
    refused?.findings.map(({ fix }) => fix && copyable(fix)),
    run.status === "running" && [told && notice(told), run.waitingFor && notice(`Waiting: ${run.waitingFor}`)],
    problem(run.error),
    run.findings.filter(({ code }) => GRAVE.includes(code)).map(({ message }) => notice(message)),
    figures(run),
    run.mirror && mirrorFigures(run, run.mirror),
  ];
}

/** @param {Run} run */
export function rejectedRows(run) {
  return sum(run.tables, (table) => table.rejectedRows);
}

/** @param {RunTable} table */
export function isSynced(table) {
  return typeof table.inserted === "number";
}

/** @param {Run} run */
function figures(run) {
  const { tables } = run;
  const having = (/** @type {string} */ status) => tables.filter((table) => table.status === status).length;
  const rows = sum(tables, (table) => table.rows);
  const expected = sum(tables, (table) =>
    table.status === "succeeded" ? table.rows : Math.max(table.rows, table.estimatedRows),
  );
  const others = ["running", "failed", "skipped"]
    .filter(having)
    .map((status) => ` · ${number(having(status))} ${status}`);
  const moved = sum(tables, (table) => table.bytes);
  const value = run.status === "succeeded" ? 1 : rows / Math.max(1, expected);
  return html(
    "div",
    { class: "card summary" },
    html(
      "dl",
      { class: "figures" },
      figure("Tables done", number(having("succeeded")), [`of ${number(tables.length)}`, others]),
      figure("Rows", number(rows), expected > rows && `of about ${number(expected)}`),
      figure("Moved", bytes(moved), `${bytes((moved * 1000) / Math.max(1, elapsed(run)))}/s`),
      tables.some(isSynced) && [
        figure("Inserted", number(sum(tables, (table) => table.inserted ?? 0))),
        figure("Updated", number(sum(tables, (table) => table.updated ?? 0))),
        figure("Deleted", number(sum(tables, (table) => table.deleted ?? 0))),
      ],
      run.throttle && throttleFigures(run.throttle),
      figure("Rejected rows", number(rejectedRows(run))),
      figure("Time", duration(elapsed(run))),
    ),
    html("progress", { class: run.status, value, "aria-label": "Rows loaded" }),
  );
}
