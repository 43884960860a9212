// Signing in, the frame around the screens, and which screen an address shows.

import { grantedScopes, signIn, signOut, storedKey } from "./api.js";
import { address, fill, h, icon } from "./dom.js";
import { words } from "./format.js";
import { messageOf } from "./loading.js";
import { heading, labelled } from "./parts.js";
import { catalogue } from "./screens/catalogue.js";
import { lonelyEsim } from "./screens/esim.js";
import { overview } from "./screens/overview.js";
import { order, review } from "./screens/review.js";
import { search } from "./screens/search.js";
import { subscriber } from "./screens/subscriber.js";

const LENS = "M11 4a7 7 0 1 0 0 14 7 7 0 0 0 0-14zM21 21l-5-5";
const TABS = [
  { path: "overview", title: "Overview", shape: "M4 20V10M10 20V4M16 20v-7M22 20H2" },
  { path: "search", title: "Search", shape: LENS },
  { path: "review", title: "Review", shape: "M3 13l3-8h12l3 8v6H3zM3 13h5l1 3h6l1-3h5" },
  { path: "catalogue", title: "Catalogue", shape: "M3 4h8l10 10-7 7L3 11zM7.5 8h.01" },
];
/** Each screen, and the tab that it belongs to. @type {Map<string, [View, string]>} */
const SCREENS = new Map([
  ["overview", [overview, "overview"]],
  ["search", [search, "search"]],
  ["subscriber", [subscriber, "search"]],
  ["esim", [lonelyEsim, "search"]],
  ["order", [order, "search"]],
  ["review", [review, "review"]],
  ["catalogue", [catalogue, "catalogue"]],
]);
/** @type {[View, string]} */
const NOWHERE = [() => heading("There is no such page"), ""];

const root = /** @type {HTMLElement} */ (document.getElementById("app"));
const brand = () =>
  h("div", { class: "brand" }, h("img", { src: "icon.svg", alt: "" }), "esim-gateway");

function showSignIn(why = "") {
  onhashchange = onkeydown = null;
  document.querySelector("dialog")?.remove();
  document.title = "Sign in · esim-gateway";
  const key = h("input", { type: "password", required: true, autocomplete: "off" });
  const problem = h("p", { class: "problem", role: "alert" }, why);
  /** @param {Event} event */
  function submit(event) {
    event.preventDefault();
    signIn(key.value.trim()).then(showConsole, (error) => fill(problem, messageOf(error)));
  }
  fill(
    root,
    h(
      "main",
      { class: "sign-in" },
      brand(),
      h(
        "form",
        { class: "card", onsubmit: submit },
        h("h1", {}, "Sign in to the console"),
        labelled("API key", key),
        problem,
        h("button", { class: "primary" }, "Sign in"),
        h(
          "small",
          {},
          "The key stays in this tab. You can do what its scopes allow, and the audit log records each change under its id.",
        ),
      ),
    ),
  );
  key.focus();
}

function showConsole() {
  const hint = "Name, email, external id, ICCID, order or reference";
  const box = h("input", {
    type: "search",
    "aria-label": "Search",
    placeholder: hint,
    maxlength: 255,
  });
  /** @param {Event} event */
  function find(event) {
    event.preventDefault();
    location.hash = address("search", { text: box.value.trim() });
  }
  const links = TABS.map(({ path, title, shape }) =>
    h("a", { href: address(path) }, icon(shape), title),
  );
  const scopes = grantedScopes().includes("ADMIN") ? ["ADMIN"] : grantedScopes();
  const main = h("main", { tabindex: -1 });
  fill(
    root,
    h(
      "div",
      { class: "frame" },
      h("nav", { "aria-label": "Screens" }, brand(), links),
      h(
        "header",
        { class: "top" },
        h(
          "form",
          { role: "search", onsubmit: find },
          icon(LENS),
          box,
          h("kbd", { "aria-hidden": "true" }, "/"),
        ),
        h("span", { class: "scopes" }, `${scopes.map(words).join(", ")} key`),
        h("button", { onclick: () => signOut() }, "Sign out"),
      ),
      main,
    ),
  );

  function route() {
    const [, name, id, query] = location.hash.match(/^#\/([^/?]*)\/?([^?]*)\??(.*)/) ?? [];
    const [view, tab] = SCREENS.get(name || "overview") ?? NOWHERE;
    const params = new URLSearchParams(query);
    document.querySelector("dialog")?.close();
    TABS.forEach(({ path }, place) => (links[place].ariaCurrent = path === tab ? "page" : null));
    document.title = `${words(name || "overview")} · esim-gateway`;
    box.value = params.get("text") ?? "";
    fill(main, view(id ?? "", params));
    main.focus({ preventScroll: true });
    scrollTo(0, 0);
  }
  onhashchange = route;
  onkeydown = (event) => {
    if (event.key !== "/" || document.activeElement?.matches("input, select")) return;
    event.preventDefault();
    box.focus();
    box.select();
  };
  route();
}

addEventListener("signedout", (event) => showSignIn(/** @type {CustomEvent} */ (event).detail));
const remembered = storedKey();
if (remembered) signIn(remembered).then(showConsole, (error) => showSignIn(messageOf(error)));
else showSignIn();
