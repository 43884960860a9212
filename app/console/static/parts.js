// The small pieces that every screen is made of.

import { address, h, valuesOf } from "./dom.js";
import { nameOf, words } from "./format.js";
import { empty } from "./loading.js";

/** @type {Record<string, Tone>} */
const TONES = {
  ...Object.fromEntries(["UP", "ACTIVE", "COMPLETED", "REFUNDED"].map((each) => [each, "good"])),
  ...Object.fromEntries(["DOWN", "FAILED", "BLOCKED"].map((each) => [each, "bad"])),
  ...Object.fromEntries(
    ["DEGRADED", "RATE_LIMITED", "SUSPENDED", "DEPLETED", "UNCONFIRMED", "NEEDS_REVIEW"].map(
      (each) => [each, "warn"],
    ),
  ),
};

/** @type {(status: string, text?: string) => HTMLElement} */
export const badge = (status, text = words(status)) =>
  h("span", { class: `badge ${TONES[status] ?? "plain"}` }, text);

/** @type {(title: Child, note?: Child, ...tools: Child[]) => HTMLElement} */
export const heading = (title, note, ...tools) =>
  h(
    "header",
    { class: "heading" },
    h("div", {}, h("h1", {}, title), note && h("p", {}, note)),
    buttons(tools),
  );

/** @type {(title: string, content: Child, ...tools: Child[]) => HTMLElement} */
export const card = (title, content, ...tools) =>
  h(
    "section",
    { class: "card", "aria-label": title },
    h("header", {}, h("h2", {}, title), buttons(tools)),
    content,
  );

/** @param {...Child} each */
export const buttons = (...each) => h("div", { class: "buttons" }, each);

/** @type {(main: Child, ...notes: Child[]) => HTMLElement} */
export const lines = (main, ...notes) =>
  h(
    "div",
    { class: "lines" },
    h("span", {}, main),
    notes.some(Boolean) && h("small", {}, dotted(notes)),
  );

/** @param {Child[]} items */
export const dotted = (items) =>
  items.filter(Boolean).map((each, place) => [place > 0 && " · ", each]);

/** Labelled values, leaving out those that are missing. */
export const facts = (/** @type {Record<string, Child>} */ values, style = "facts") =>
  h(
    "dl",
    { class: style },
    Object.entries(values).map(
      ([name, value]) =>
        (value || value === 0) && h("div", {}, h("dt", {}, name), h("dd", {}, value)),
    ),
  );

/** For what is copied: one click selects all of it. @param {string | null} text */
export const code = (text) => text && h("code", {}, text);

/** @type {(share: number, label: string, tone?: Tone) => HTMLElement} */
export function meter(share, label, tone = "good") {
  const whole = Math.round(100 * Math.min(Math.max(share, 0), 1));
  const described = { role: "meter", "aria-label": label, "aria-valuenow": whole };
  return h("div", { class: `meter ${tone}`, "--share": `${whole}%`, ...described });
}

/** @param {Person | null} person */
export const personLink = (person) =>
  person && h("a", { href: address(`subscriber/${person.id}`) }, h("bdi", {}, nameOf(person)));

/** @param {Scope} scope */
export const needs = (scope) => empty(`This needs a key with the ${scope} scope.`);

/**
 * At phone width each row becomes a block, and its cells carry their own labels.
 * @template T
 * @param {T[]} rows
 * @param {Record<string, (row: T) => Child>} columns By title. A title that begins with > is set
 *   to the right, as numbers are, and one that is only > is for buttons.
 */
export function table(rows, columns) {
  const each = Object.entries(columns).map(([title, cell]) => ({
    title: title.replace(/^>/, ""),
    class: title === ">" ? "tools" : title.startsWith(">") && "number",
    cell,
  }));
  const titles = each.map((column) =>
    h(
      "th",
      { scope: "col", class: column.class },
      column.title || h("span", { class: "unseen" }, "Actions"),
    ),
  );
  const cells = (/** @type {T} */ row) =>
    each.map((column) =>
      h("td", { class: column.class, "data-label": column.title }, column.cell(row)),
    );
  return h(
    "table",
    {},
    h("thead", {}, h("tr", {}, titles)),
    h(
      "tbody",
      {},
      rows.map((row) => h("tr", {}, cells(row))),
    ),
  );
}

/** @type {(name: string, options: Record<string, string>, chosen?: string | null) => HTMLSelectElement} */
export const select = (name, options, chosen) =>
  h(
    "select",
    { name },
    Object.entries(options).map(([value, text]) =>
      h("option", { value, selected: value === chosen }, text),
    ),
  );

/** @type {(text: string, control: Child) => HTMLElement} */
export const labelled = (text, control) => h("label", {}, h("span", {}, text), control);

/** A form whose values are kept in the address, so that a view can be reloaded or sent on. */
export function filters(/** @type {string} */ path, /** @type {Child[]} */ ...fields) {
  const apply = (/** @type {Event} */ event) => {
    event.preventDefault();
    location.hash = address(path, valuesOf(form));
  };
  const form = h("form", { class: "filters", onsubmit: apply }, fields, h("button", {}, "Show"));
  return form;
}
