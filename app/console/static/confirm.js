// Every change goes through this dialog, which asks first and then sends once.

import { ApiError } from "./api.js";
import { fill, h, notify, valuesOf } from "./dom.js";
import { messageOf, refresh } from "./loading.js";
import { buttons, labelled, select } from "./parts.js";

/**
 * @typedef {object} Field
 * @property {string} name That of the API's input, so that a refusal can point at the field.
 * @property {string} label
 * @property {string} [hint]
 * @property {string | null} [value]
 * @property {"number" | "date" | "email" | "checkbox"} [type]
 * @property {Record<string, string>} [options]
 * @property {boolean} [optional]
 *
 * @typedef {object} Change
 * @property {string} title
 * @property {Child} text What will happen.
 * @property {string} [verb] On the button that confirms; else the title is.
 * @property {Field[]} [fields]
 * @property {boolean} [grave] It cannot be undone.
 * @property {(values: Record<string, string | null>, idempotencyKey: string) => Promise<string>} run
 *   An empty field is null. Resolves to what is said afterwards.
 */

/** @type {Field} */
export const REASON = { name: "reason", label: "Reason", hint: "It is kept in the audit log." };

/** A button that asks for confirmation. The change may first have to load its choices. */
export function action(
  /** @type {string} */ label,
  /** @type {Change | (() => Promise<Change>)} */ change,
  style = "",
) {
  async function open() {
    if (button.ariaBusy === "true") return;
    button.ariaBusy = "true";
    try {
      ask(typeof change === "function" ? await change() : change);
    } catch (error) {
      notify(messageOf(error));
    }
    button.ariaBusy = "false";
  }
  const button = h("button", { class: style, onclick: open }, label);
  return button;
}

/** @param {Change} change */
function ask({ title, text, verb = title, fields = [], grave, run }) {
  if (document.querySelector("dialog")) return;
  // One key for this dialog, so that confirming again after a lost answer books nothing twice.
  const idempotencyKey = `console-${crypto.getRandomValues(new Uint32Array(4)).join("-")}`;
  const problem = h("p", { class: "problem", role: "alert" });
  const isBusy = () => confirm.ariaBusy === "true";

  /** @param {Event} event */
  async function submit(event) {
    event.preventDefault();
    if (isBusy() || !dialog.open) return;
    confirm.ariaBusy = "true";
    fill(problem, null);
    const typed = valuesOf(form);
    try {
      const values = Object.fromEntries(fields.map(({ name }) => [name, typed[name] || null]));
      notify(await run(values, idempotencyKey));
      dialog.close();
    } catch (error) {
      fill(problem, messageOf(error));
      const atFault = error instanceof ApiError && form.elements.namedItem(error.field ?? "");
      if (atFault instanceof HTMLElement) atFault.focus();
    }
    confirm.ariaBusy = "false";
    refresh(); // also after a refusal, which may mean that the screen is out of date
  }

  // The second click of a double click may land here, on a dialog that the first one opened.
  const onlyOnce = (/** @type {MouseEvent} */ event) => event.detail > 1 && event.preventDefault();
  const confirm = h("button", { class: grave ? "grave" : "primary", onclick: onlyOnce }, verb);
  const cancel = h(
    "button",
    { type: "button", onclick: () => isBusy() || dialog.close() },
    "Cancel",
  );
  const form = h(
    "form",
    { onsubmit: submit, autocomplete: "off" },
    h("h2", { id: "asked" }, title),
    h("p", {}, text),
    fields.map(control),
    problem,
    buttons(cancel, confirm),
  );
  const dialog = h(
    "dialog",
    {
      "aria-labelledby": "asked",
      oncancel: (event) => isBusy() && event.preventDefault(),
      onclose: () => dialog.remove(),
    },
    form,
  );
  document.body.append(dialog);
  dialog.showModal();
}

/** @param {Field} field */
function control({ name, label, hint, value, type, options, optional }) {
  if (type === "checkbox") return h("label", { class: "tick" }, h("input", { name, type }), label);
  const input = options
    ? select(name, options, value)
    : h("input", {
        name,
        type,
        value,
        required: !optional,
        step: "any",
        pattern: ".*\\S.*",
        dir: "auto",
      });
  if (hint) input.setAttribute("aria-describedby", `${name}-hint`);
  return h(
    "div",
    {},
    labelled(optional ? `${label} (optional)` : label, input),
    hint && h("small", { id: `${name}-hint` }, hint),
  );
}
