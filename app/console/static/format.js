// Amounts and times as the reader's browser writes them. Numbers here are for display only.

export const GB = 2 ** 30;

/** With the decimals that the gateway keeps for the currency. @param {Money} value */
export function money({ amount, currency }, signed = false) {
  const digits = amount.split(".")[1]?.length ?? 0;
  return Number(amount).toLocaleString(undefined, {
    style: "currency",
    currency,
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
    signDisplay: signed ? "exceptZero" : "negative",
  });
}

/** @type {(number: number, like: Money) => Money} */
export const moneyLike = (number, { amount, currency }) => ({
  amount: number.toFixed(amount.split(".")[1]?.length ?? 0),
  currency,
});

/** @param {Money[]} amounts At least one. */
export const sum = (amounts) =>
  moneyLike(
    amounts.reduce((total, each) => total + Number(each.amount), 0),
    amounts[0],
  );

/** @param {number} size */
export function bytes(size) {
  const [unit, name] = size >= GB ? [GB, "GB"] : [GB / 1024, "MB"];
  const maximumFractionDigits = size / unit < 10 ? 1 : 0;
  return `${(size / unit).toLocaleString(undefined, { maximumFractionDigits })} ${name}`;
}

/** @param {number} share */
export const percent = (share) => share.toLocaleString(undefined, { style: "percent" });

/** @type {(number: number, noun: string) => string} */
export const count = (number, noun) =>
  `${number.toLocaleString()} ${noun}${number === 1 ? "" : "s"}`;

/** @param {string} moment */
export const date = (moment) =>
  new Date(moment).toLocaleDateString(undefined, { dateStyle: "medium" });

/** @type {(moment: string, timeStyle?: "short" | "medium") => string} */
export const time = (moment, timeStyle = "short") =>
  new Date(moment).toLocaleString(undefined, { dateStyle: "medium", timeStyle });

/** @param {string} utcDay Such as 2026-12-21. */
export const day = (utcDay) =>
  new Date(utcDay).toLocaleDateString(undefined, {
    day: "numeric",
    month: "short",
    timeZone: "UTC",
  });

/** The moment at which a date field's day begins here, or a later day. */
export function startOfDay(/** @type {string | null} */ value, later = 0) {
  const start = new Date(`${value}T00:00`);
  start.setDate(start.getDate() + later);
  return start.toJSON();
}

/** @param {number} seconds */
export function duration(seconds) {
  /** @type {[number, string][]} */
  const units = [
    [86_400, "day"],
    [3600, "hour"],
    [60, "minute"],
  ];
  const [size, name] = units.find(([each]) => seconds >= each) ?? [1, "second"];
  return count(Math.max(0, Math.round(seconds / size)), name);
}

/** @param {string} moment */
export const age = (moment) => duration((Date.now() - Date.parse(moment)) / 1000);

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** NEEDS_REVIEW as "Needs review". @param {string} constant */
export const words = (constant) =>
  capital(constant.toLowerCase().replace("top_up", "top-up").replaceAll("_", " "));

/** @param {string} digits */
export const iccid = (digits) => digits.replace(/(.{4})(?=.)/g, "$1\u00a0");

/** @param {Person} person */
export const nameOf = (person) =>
  person.erasedAt
    ? "Erased subscriber"
    : (person.name ?? person.email ?? person.externalId ?? "Unnamed subscriber");

/** @param {string} code */
export function country(code) {
  const names = new Intl.DisplayNames(undefined, { type: "region" });
  return (/^[A-Z]{2}$/.test(code) && names.of(code)) || capital(code);
}
