// A bar for each day. Pointing at one, or the arrow keys, read out its figures.

import { fill, h } from "./dom.js";
import { day } from "./format.js";

/**
 * @param {object} chart
 * @param {string} chart.label
 * @param {{ day: string, values: number[], text: string }[]} chart.days A second value is drawn
 *   in front of the first.
 * @param {(value: number) => string} chart.tick
 * @param {number} [chart.unit] The grid's steps are round numbers of it.
 */
export function barChart({ label, days, tick, unit = 1 }) {
  const values = days.flatMap((each) => each.values);
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const step = unit * roundStep((most - least) / unit / 4);
  const [low, high] = [Math.floor(least / step), Math.max(Math.ceil(most / step), 1)];
  const height = (/** @type {number} */ value) => `${(100 * value) / step / (high - low)}%`;

  const readout = h("p", { class: "readout", "aria-live": "polite" });
  let chosen = 0;
  /** @param {number} place */
  function choose(place) {
    columns[chosen].classList.remove("chosen");
    chosen = Math.min(Math.max(place, 0), days.length - 1);
    columns[chosen].classList.add("chosen");
    fill(readout, [h("strong", {}, day(days[chosen].day)), " ", days[chosen].text]);
  }
  /** @param {KeyboardEvent} event */
  function move(event) {
    const by = { ArrowLeft: -1, ArrowRight: 1, Home: -days.length, End: days.length }[event.key];
    if (!by) return;
    event.preventDefault();
    choose(chosen + by);
  }

  const bar = (/** @type {number} */ value) =>
    h("i", {
      class: value < 0 && "below",
      "--from": height(Math.min(value, 0) - low * step),
      "--size": height(Math.abs(value)),
    });
  const columns = days.map((each, place) =>
    h("div", { onpointerenter: () => choose(place) }, each.values.map(bar)),
  );
  const grid = Array.from({ length: high - low + 1 }, (_, line) =>
    h("span", {}, h("span", {}, tick((high - line) * step))),
  );
  const dates = [0, Math.floor(days.length / 2), days.length - 1].map((place) =>
    h("span", {}, day(days[place].day)),
  );
  choose(days.length - 1);

  const described = { role: "group", "aria-label": `${label}. Use the arrow keys.` };
  return h(
    "div",
    { class: "chart" },
    readout,
    h(
      "div",
      { class: "plot", tabindex: 0, onkeydown: move, ...described },
      h("div", { class: "grid", "aria-hidden": "true" }, grid),
      h("div", { class: "columns" }, columns),
    ),
    h("div", { class: "dates", "aria-hidden": "true" }, dates),
  );
}

/** The next 1, 2 or 5 times a power of ten. @param {number} least */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least || 1));
  return power * ([1, 2, 5].find((each) => each * power >= least) ?? 10);
}
