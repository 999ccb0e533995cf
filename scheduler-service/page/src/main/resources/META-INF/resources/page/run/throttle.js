// A running run's throttle: what it is doing, and how to change it.
import { confirmed } from "../action.js";
import { address } from "../address.js";
import { call } from "../api.js";
import { html } from "../dom.js";
import { figure } from "../parts.js";
import { bytes, exactBytes } from "../words.js";

/** @param {Throttle} throttle */
export function throttleFigures({ rate, currentRate, maxReplicaLag, replicaLag }) {
  return [
    rate !== null && figure("Reading", `${bytes(currentRate ?? 0)}/s`, `at most ${bytes(rate)}/s`),
    maxReplicaLag !== null &&
      figure("Standby lag", replicaLag === null ? "none seen" : bytes(replicaLag), `at most ${bytes(maxReplicaLag)}`),
  ];
}

/**
 * @param {Visit} visit
 * @param {Run} run
 */
export async function changeThrottle(visit, { runId, throttle }) {
  const rate = field("20MB/s", throttle?.rate ? `${exactBytes(throttle.rate)}/s` : "");
  const lag = field("64MB", throttle?.maxReplicaLag ? exactBytes(throttle.maxReplicaLag) : "");
  const form = [
    html("p", {}, "It holds for this run, and leaves its job as it is. An empty field means no limit."),
    html("label", { class: "choice" }, "Read the source at most at", rate),
    html("label", { class: "choice" }, "Let the target's standbys lag at most", lag),
  ];
  if (await confirmed(visit, "Throttle this run", form, "Apply")) {
    const json = { rate: rate.value.trim() || "none", maxReplicaLag: lag.value.trim() || "none" };
    await call("PUT", address`runs/${runId}/throttle`, { json });
  }
}

/**
 * @param {string} example
 * @param {string} value
 */
function field(example, value) {
  const input = html("input", { placeholder: `such as ${example}`, size: 14, spellcheck: "false" });
  input.value = value;
  return input;
}
