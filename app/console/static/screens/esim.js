// One eSIM: its usage, what a phone needs to install it, and what can be done to it.

import { can, MONEY, mutate, PERSON, query } from "../api.js";
import { barChart } from "../chart.js";
import { action, REASON } from "../confirm.js";
import { fill, h } from "../dom.js";
import { age, bytes, date, GB, iccid, money } from "../format.js";
import { empty, loaded } from "../loading.js";
import { badge, buttons, card, code, dotted, facts, heading, lines, meter } from "../parts.js";

export const ESIM = `
  id iccid nickname status switching suspensionCauses actions createdAt
  subscriber { ${PERSON} } provider { slug name capabilities } purchasedPackage { name }`;
const ONE = `query OneEsim($id: ID) { esim(id: $id) { ${ESIM} } }`;
const USAGE = `query Usage($id: ID) {
  esim(id: $id) { usage { allowance usedBytes totalBytes expiresAt fetchedAt stale } }
}`;
const HISTORY = `query History($id: ID) {
  esim(id: $id) { usageHistory(days: 14) { days { day usedBytes } } }
}`;
const INSTALLATION = `query Installation($id: ID) {
  esim(id: $id) { installation { qrCode(format: SVG) activationCode smdpAddress matchingId pin apn } }
}`;
const TOP_UPS = `query TopUps($id: ID) { esim(id: $id) { topUpPackages { id name price { ${MONEY} } } } }`;

/** @type {Record<string, string>} */
const CAUSES = {
  OPERATOR: "Suspended by the operator",
  SUBSCRIBER: "Paused by the subscriber",
  EMPTY_WALLET: "Suspended until the wallet is credited",
};

/** @param {Esim} esim */
export const titleOf = (esim) => esim.nickname ?? esim.purchasedPackage?.name ?? "eSIM";

/** An eSIM that belongs to nobody has no subscriber's screen to be shown on. @type {View} */
export const lonelyEsim = (id) => [
  heading("eSIM"),
  card(
    "Not assigned to a subscriber",
    loaded(() => oneEsim(id)),
  ),
];

/** @param {string} id */
export async function oneEsim(id) {
  /** @type {{ esim: Esim | null }} */
  const { esim } = await query(ONE, { id });
  return esim ? esimRow(esim, new Set([id])) : empty("There is no such eSIM.");
}

/**
 * Usage may cost a call to the provider, so nothing is read until the row is opened.
 * @param {Esim} esim
 * @param {Set<string>} opened The ids of the open rows, which outlives a refresh.
 */
export function esimRow(esim, opened) {
  const body = h("div", { class: "stack" });
  function toggle() {
    opened[row.open ? "add" : "delete"](esim.id);
    fill(body, row.open && details(esim));
  }
  const about = [
    esim.nickname && esim.purchasedPackage?.name,
    esim.provider.name,
    iccid(esim.iccid),
  ];
  const row = h(
    "details",
    { class: "esim", open: opened.has(esim.id), ontoggle: toggle },
    h(
      "summary",
      {},
      lines(h("bdi", {}, titleOf(esim)), ...about),
      esim.switching ? badge("UNCONFIRMED", "Switching") : badge(esim.status),
    ),
    body,
  );
  return row;
}

/** @param {Esim} esim */
function details(esim) {
  const isLive = esim.status !== "TERMINATED";
  const hasHistory = can("SUPPORT") && esim.provider.capabilities.includes("USAGE_HISTORY");
  const installation = h("div");
  const reveal = h(
    "button",
    {
      "aria-expanded": "false",
      onclick: () => {
        const showing = reveal.ariaExpanded !== "true";
        reveal.ariaExpanded = String(showing);
        fill(installation, showing && loaded(() => installData(esim)));
      },
    },
    "Install data",
  );
  return [
    esim.suspensionCauses.map((cause) =>
      h("p", { class: "note warn" }, `${CAUSES[cause] ?? "Suspended"}.`),
    ),
    loaded(() => usage(esim)),
    hasHistory && esim.status !== "READY" && loaded(() => history(esim)),
    isLive && buttons(can("SALES", "SUPPORT") && reveal, actions(esim)),
    installation,
  ];
}

/** @param {Esim} esim */
async function usage({ id }) {
  /** @type {Usage | null} */
  const reading = (await query(USAGE, { id })).esim.usage;
  if (!reading) return empty("The provider reports no usage for this eSIM.");
  const { usedBytes: used, totalBytes: total, expiresAt, fetchedAt, stale, allowance } = reading;
  const limit = total ? `of ${bytes(total)}` : allowance === "UNLIMITED" ? "of unlimited data" : "";
  return h(
    "div",
    { class: "usage" },
    h(
      "p",
      {},
      used == null ? "Usage is not known" : [h("strong", {}, bytes(used)), ` ${limit} used`],
    ),
    used != null &&
      !!total &&
      meter(used / total, "Data used", used > 0.8 * total ? "warn" : "good"),
    h(
      "small",
      {},
      dotted([
        expiresAt && `Expires ${date(expiresAt)}`,
        `Read ${age(fetchedAt)} ago`,
        stale && "may be out of date",
      ]),
    ),
  );
}

/** @param {Esim} esim */
async function history({ id }) {
  /** @type {{ day: string, usedBytes: number | null }[]} */
  const told = (await query(HISTORY, { id })).esim.usageHistory.days;
  // A provider may leave out the days with no use.
  const days = Array.from({ length: 14 }, (_, place) => {
    const day = new Date(Date.now() - (13 - place) * 86_400_000).toISOString().slice(0, 10);
    const used = told.find((each) => each.day === day)?.usedBytes ?? 0;
    return { day, values: [used], text: `${bytes(used)} used` };
  });
  const most = Math.max(...days.map((each) => each.values[0]));
  if (!most) return h("small", {}, "No data was used in the last 14 days.");
  return barChart({
    label: "Data used by day",
    days,
    tick: bytes,
    unit: most > GB ? GB : GB / 1024,
  });
}

/** @param {Esim} esim */
async function installData({ id }) {
  /** @type {Installation | null} */
  const found = (await query(INSTALLATION, { id })).esim.installation;
  if (!found) return empty("The provider has not given this eSIM's install data.");
  return h(
    "div",
    { class: "installation" },
    h("img", { src: found.qrCode, alt: "QR code that installs this eSIM" }),
    h(
      "div",
      { class: "stack" },
      facts({
        "SM-DP+ address": code(found.smdpAddress),
        "Activation code": code(found.matchingId),
        "Whole code": code(found.activationCode),
        PIN: code(found.pin),
        APN: code(found.apn),
      }),
      h("small", {}, "Whoever has this code can install the eSIM. Give it only to its owner."),
    ),
  );
}

/** The gateway says which of these it would accept from this key. @param {Esim} esim */
function actions(esim) {
  /** @type {(verb: string, name: string, text: string, done: string, grave?: boolean) => Child} */
  const change = (verb, name, text, done, grave) =>
    action(
      verb,
      {
        title: `${verb} ${titleOf(esim)}`,
        text,
        verb,
        grave,
        fields: [REASON],
        run: (values) => mutate(name, { esimId: esim.id, ...values }).then(() => done),
      },
      grave ? "wary" : "",
    );
  return [
    esim.actions.includes("TOP_UP") && action("Top up", () => topUp(esim)),
    esim.actions.includes("SUSPEND") &&
      change(
        "Suspend",
        "suspendEsim",
        "It carries no data until you resume it. The subscriber cannot resume it.",
        "The eSIM is suspended.",
      ),
    esim.actions.includes("RESUME") &&
      change("Resume", "resumeEsim", "It carries data again.", "The eSIM is resumed."),
    can("SUPPORT") &&
      esim.provider.capabilities.includes("TERMINATE") &&
      change(
        "Terminate",
        "terminateEsim",
        "It stops working for good, and nothing is refunded.",
        "The eSIM is terminated.",
        true,
      ),
  ];
}

/** @type {(esim: Esim) => Promise<import("../confirm.js").Change>} */
async function topUp(esim) {
  /** @type {Pick<Package, "id" | "name" | "price">[]} */
  const packages = (await query(TOP_UPS, { id: esim.id })).esim.topUpPackages;
  if (!packages.length) throw new Error("The provider offers no top-up for this eSIM now.");
  const options = Object.fromEntries(
    packages.map((each) => [each.id, `${each.name}, ${money(each.price)}`]),
  );
  return {
    title: `Top up ${titleOf(esim)}`,
    text: "The price is taken from the subscriber's wallet.",
    verb: "Top up",
    fields: [{ name: "packageId", label: "Package", options }, REASON],
    async run(values, idempotencyKey) {
      const maxPrice = packages.find((each) => each.id === values.packageId)?.price.amount;
      const input = { esimId: esim.id, idempotencyKey, maxPrice, waitSeconds: 10, ...values };
      const { order } = await mutate("topUpEsim", input, { select: "order { status }" });
      return order.status === "COMPLETED" ? "The eSIM is topped up." : "The top-up is under way.";
    },
  };
}
