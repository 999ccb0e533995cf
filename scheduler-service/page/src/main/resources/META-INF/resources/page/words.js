// Numbers, sizes and times, as the command line writes them.

const BYTE_UNITS = ["kB", "MB", "GB", "TB", "PB"];
const NUMBERS = new Intl.NumberFormat("en");
const MOMENTS = new Intl.DateTimeFormat(undefined, {
  year: "numeric",
  month: "short",
  day: "numeric",
  hour: "2-digit",
  minute: "2-digit",
  second: "2-digit",
  hourCycle: "h23",
  timeZoneName: "short",
});

/**
 * Spells out the characters that would hide or reorder text. Tabs and line breaks stay.
 *
 * @param {string} text
 */
export function printable(text) {
  return text.replace(
    /(?![\t\n])[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (control) => "\\u" + control.charCodeAt(0).toString(16).padStart(4, "0"),
  );
}

/** @param {number} value */
export function number(value) {
  return NUMBERS.format(value);
}

/**
 * @param {number} value
 * @param {string} noun
 */
export function count(value, noun) {
  return `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
}

/** @param {number} value */
export function bytes(value) {
  let size = value;
  let unit = -1;
  while (size >= 999.5 && unit < BYTE_UNITS.length - 1) {
    size /= 1000;
    unit++;
  }
  return `${size.toFixed(unit >= 0 && size < 9.95 ? 1 : 0)} ${BYTE_UNITS[unit] ?? "B"}`;
}

/** @param {number} milliseconds */
export function duration(milliseconds) {
  if (milliseconds < 999.5) {
    return `${Math.round(milliseconds)} ms`;
  }
  if (milliseconds < 59_950) {
    return `${(milliseconds / 1000).toFixed(1)} s`;
  }
  const seconds = Math.round(milliseconds / 1000);
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes} min ${seconds % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/**
 * Milliseconds from a start to its finish, or to now, less the time that a run lay ended before it was resumed.
 *
 * @param {{startedAt: string | null, finishedAt: string | null, pausedSeconds?: number | null}} span
 */
export function elapsed({ startedAt, finishedAt, pausedSeconds }) {
  const end = finishedAt ? Date.parse(finishedAt) : Date.now();
  return startedAt ? Math.max(0, end - Date.parse(startedAt) - (pausedSeconds ?? 0) * 1000) : 0;
}

/**
 * In the browser's zone, which it names.
 *
 * @param {string} time
 */
export function moment(time) {
  return MOMENTS.format(Date.parse(time));
}

/**
 * The first few names, and how many more there are.
 *
 * @param {string[]} names
 * @param {number} most
 */
export function some(names, most) {
  return names.slice(0, most).join(", ") + (names.length > most ? ` and ${number(names.length - most)} more` : "");
}

/**
 * @template T
 * @param {T[]} items
 * @param {(item: T) => number} amount
 */
export function sum(items, amount) {
  return items.reduce((total, item) => total + amount(item), 0);
}

/**
 * A size as a job would give it, with nothing rounded away: `20MB`, `16MiB`.
 *
 * @param {number} value
 */
export function exactBytes(value) {
  const units = { GB: 1e9, GiB: 2 ** 30, MB: 1e6, MiB: 2 ** 20, kB: 1e3, KiB: 2 ** 10 };
  const [unit, size] = Object.entries(units).find(([, each]) => value % each === 0) ?? ["B", 1];
  return `${value / size}${unit}`;
}
