import { html, patch } from "./dom.js";
import { searchable } from "./lists.js";
import { badge, copyable, faint } from "./parts.js";
import { some } from "./words.js";

const SEVERITIES = ["error", "warning", "info"];

/** Findings, the gravest first, each with the SQL that mends it. */
export function findingList() {
  const list = searchable(
    "findings",
    (/** @type {Finding} */ finding) => `${finding.code} ${finding.message} ${finding.tables.join(" ")}`,
    (findings) => findings.map(findingCard),
  );
  const rank = (/** @type {Finding} */ finding) => SEVERITIES.indexOf(finding.severity);
  const offer = html("div", {});
  return {
    element: html("div", {}, offer, list.element),
    show: (/** @type {{findings: Finding[]}} */ { findings }) => {
      const parts = findings.flatMap(({ leftover }) => leftover ?? []);
      patch(offer, parts.length > 0 && html("p", {}, leftoversButton(parts)));
      list.show(findings.toSorted((a, b) => rank(a) - rank(b)));
    },
  };
}

/** @param {string[]} parts of the file of what another system has, and the target does not get */
function leftoversButton(parts) {
  const onclick = () => {
    const href = URL.createObjectURL(new Blob([parts.join("\n")], { type: "text/plain" }));
    html("a", { href, download: "leftovers.sql" }).click();
    URL.revokeObjectURL(href);
  };
  return html("button", { type: "button", onclick }, "Download what is not converted");
}

/** @param {Finding} finding */
function findingCard({ severity, code, tables, message, fix }) {
  return html(
    "article",
    { class: "card stack finding" },
    html("header", {}, badge(severity), html("code", {}, code), faint(some(tables, 3))),
    html("p", {}, message),
    fix && copyable(fix),
  );
}
