// Parts of a screen that wait for data. Each has its own loading, empty and error state.

import { fill, h } from "./dom.js";

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {Child} text */
export const empty = (text) => h("p", { class: "empty" }, text);

/** Has every part read its data again. What is shown stays until the new data has come. */
export function refresh() {
  // A part inside another is made anew when that one is.
  const outermost = document.querySelectorAll(".loaded:not(.loaded .loaded)");
  for (const each of outermost) each.dispatchEvent(new Event("refresh"));
}

/** @param {() => Promise<Child>} load */
export function loaded(load) {
  const waiting = h("div", { class: "skeleton" }, h("span", { class: "unseen" }, "Loading"));
  const part = h("div", { class: "loaded", tabindex: -1, onrefresh: run }, waiting);
  let latest = 0;

  async function run() {
    const mine = ++latest;
    part.ariaBusy = "true";
    const content = await load().catch((error) => failure(error, run));
    if (mine !== latest) return;
    const hadFocus = part.contains(document.activeElement);
    fill(part, content);
    part.ariaBusy = "false";
    if (hadFocus) part.focus({ preventScroll: true });
  }
  run();
  return part;
}

/** @type {(error: unknown, retry: () => void) => Child} */
const failure = (error, retry) =>
  h(
    "div",
    { class: "failure", role: "alert" },
    h("p", {}, messageOf(error)),
    h("button", { onclick: retry }, "Try again"),
  );

/**
 * A list that grows by a page at a time, and keeps its length when it is refreshed.
 * @template T
 * @param {(after: string | null) => Promise<Page<T>>} read
 * @param {(items: T[]) => Child} show
 * @param {Child} whenEmpty
 */
export function paged(read, show, whenEmpty) {
  let wanted = 1;
  /** @type {Page<T>[]} */
  let kept = [];

  const list = loaded(async () => {
    const pages = kept;
    kept = [];
    while (pages.length < wanted && (pages.at(-1)?.pageInfo.hasNextPage ?? true)) {
      pages.push(await read(pages.at(-1)?.pageInfo.endCursor ?? null));
    }
    const items = pages.flatMap((page) => page.nodes);
    const showMore = () => {
      [kept, wanted] = [[...pages], pages.length + 1];
      list.dispatchEvent(new Event("refresh"));
    };
    const more = h("button", { class: "more", onclick: showMore }, "Show more");
    return [
      items.length ? show(items) : empty(whenEmpty),
      pages.at(-1)?.pageInfo.hasNextPage && more,
    ];
  });
  return list;
}
