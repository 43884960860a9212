// What needs a person, how the providers are, and what the last 30 days earned.

import { can, MONEY, query } from "../api.js";
import { barChart } from "../chart.js";
import { address, h } from "../dom.js";
import { capital, count, duration, money, sum } from "../format.js";
import { empty, loaded, refresh } from "../loading.js";
import { badge, card, facts, heading, lines, meter, needs, table } from "../parts.js";
import { leftOut, REPORT_ROW } from "./reports.js";

const ATTENTION = `query Attention($admin: Boolean!) {
  orders(filter: { status: NEEDS_REVIEW }, first: 1) { totalCount }
  refunds: orders(refundStatus: NEEDS_REVIEW, first: 1) { totalCount }
  cardPayments(needsAttention: true, first: 1) { totalCount }
  unrated: packageProblems(reason: NO_EXCHANGE_RATE, first: 1) { totalCount }
  unpriced: packageProblems(reason: NO_PRICE, first: 1) { totalCount }
  unassignedEsims(first: 1) { totalCount }
  webhookDeliveries(status: FAILED, first: 1) @include(if: $admin) { totalCount }
  catalogSyncs { provider { name } warning }
  providers { name health { status cause } }
}`;
const PROVIDERS = `query Providers {
  providers {
    slug name packageCount
    health { status cause budget { bucket limit windowSeconds remaining } }
  }
}`;
const BALANCES = `query Balances { providers { slug wallet { balance { ${MONEY} } } } }`;
const DAYS = `query Days { dailyReport(days: 30) { ${REPORT_ROW} } }`;

/** @type {View} */
export const overview = () => [
  heading("Overview", null, h("button", { onclick: refresh }, "Refresh")),
  h(
    "div",
    { class: "beside" },
    card("Needs a person", loaded(attention)),
    card("Last 30 days", can("FINANCE") ? loaded(earnings) : needs("FINANCE")),
  ),
  card("Providers", loaded(providers)),
];

async function attention() {
  /**
   * @type {Record<"orders" | "refunds" | "cardPayments" | "unrated" | "unpriced" | "unassignedEsims", Count> & {
   *   webhookDeliveries?: Count,
   *   catalogSyncs: { provider: ProviderName, warning: string | null }[],
   *   providers: Provider[] }}
   */
  const found = await query(ATTENTION, { admin: can("ADMIN") });
  /** @type {(tone: Tone, title: string, note: string | null, path?: string) => HTMLElement} */
  const item = (tone, title, note, path) =>
    h(
      "li",
      { class: tone },
      h(path ? "a" : "div", { href: path ? address(path) : null }, lines(title, note)),
    );
  /**
   * @type {(many: Count | undefined, noun: string, state: string, note: string, path?: string,
   *   tone?: Tone) => Child}
   */
  const counted = (many, noun, state, note, path, tone = "warn") =>
    !!many?.totalCount && item(tone, `${count(many.totalCount, noun)} ${state}`, note, path);

  const items = [
    counted(
      found.orders,
      "order",
      "in review",
      "The buyer's money is held until you decide.",
      "review",
    ),
    counted(found.refunds, "refund", "in review", "The buyer has not been repaid yet.", "review"),
    counted(
      found.cardPayments,
      "card payment",
      "to look at",
      "The money did not move as expected.",
      "review",
    ),
    ...found.providers.map(
      ({ name, health }) =>
        health.status === "DOWN" &&
        item("bad", `${name} is down`, health.cause && capital(health.cause)),
    ),
    ...found.catalogSyncs.map(
      ({ provider, warning }) =>
        warning &&
        item("warn", `${provider.name}'s catalogue may be out of date`, capital(warning)),
    ),
    counted(
      found.unrated,
      "package",
      "off sale",
      "An exchange rate is missing.",
      "catalogue/off-sale?reason=NO_EXCHANGE_RATE",
    ),
    counted(
      found.webhookDeliveries,
      "webhook",
      "given up",
      "Your backend did not take the event. Replay it with replayWebhookDelivery.",
    ),
    counted(
      found.unpriced,
      "package",
      "with no price",
      "Such a package is off sale.",
      "catalogue/off-sale?reason=NO_PRICE",
      "plain",
    ),
    counted(
      found.unassignedEsims,
      "eSIM",
      "with no subscriber",
      "Give imported eSIMs to their owners with assignEsim or the assign command.",
      "",
      "plain",
    ),
  ].filter(Boolean);
  return items.length
    ? h("ul", { class: "attention" }, items)
    : empty("Nothing needs a person now.");
}

async function earnings() {
  /** @type {{ dailyReport: ReportRow[] }} */
  const { dailyReport: days } = await query(DAYS);
  const total = (/** @type {"revenue" | "knownMargin" | "revenueOfUnknownCost"} */ name) =>
    sum(days.map((each) => each[name]));
  if (
    days.every(
      (each) => !each.orders && !Number(each.revenue.amount) && !Number(each.knownMargin.amount),
    )
  ) {
    return empty("Nothing has been sold in the last 30 days.");
  }
  const { currency } = days[0].revenue;
  const keyed = (/** @type {string} */ series, /** @type {Money} */ value) =>
    h("span", { class: `key ${series}` }, money(value));
  return [
    facts(
      {
        Revenue: keyed("back", total("revenue")),
        Margin: keyed("front", total("knownMargin")),
        Orders: days.reduce((orders, each) => orders + each.orders, 0).toLocaleString(),
      },
      "figures",
    ),
    barChart({
      label: "Revenue and margin by day",
      tick: (value) =>
        value.toLocaleString(undefined, { style: "currency", currency, notation: "compact" }),
      days: days.map(({ key, revenue, knownMargin, orders }) => ({
        day: key,
        values: [Number(revenue.amount), Number(knownMargin.amount)],
        text: `${money(revenue)} revenue, ${money(knownMargin)} margin, ${count(orders, "order")}`,
      })),
    }),
    leftOut(
      days.reduce((unknown, each) => unknown + each.unknownLines, 0),
      total("revenueOfUnknownCost"),
    ),
  ];
}

async function providers() {
  /** @type {{ providers: Provider[] }} */
  const { providers: all } = await query(PROVIDERS);
  if (!all.length) return empty("No provider has credentials yet.");
  // A balance may be a call to its provider, so the table does not wait for them.
  /** @type {Promise<{ providers: { slug: string, wallet: { balance: Money } | null }[] } | null>} */
  const balances = query(BALANCES, {}, { partial: true }).catch(() => null);
  return table(all, {
    Provider: ({ name, packageCount }) => lines(name, `${count(packageCount, "package")} on sale`),
    Health: ({ health }) => lines(badge(health.status), health.cause && capital(health.cause)),
    "Rate budget": ({ health }) => budget(health.budget),
    ">Balance": ({ slug }) =>
      loaded(async () => {
        const wallet = (await balances)?.providers.find((each) => each.slug === slug)?.wallet;
        return wallet ? money(wallet.balance) : h("small", {}, "Not available");
      }),
  });
}

/** Of a provider's limits, the one with the least left. @param {Provider["health"]["budget"]} limits */
function budget(limits) {
  const [tightest] = limits.toSorted((a, b) => a.remaining / a.limit - b.remaining / b.limit);
  if (!tightest) return h("small", {}, "No limit");
  const { bucket, remaining, limit, windowSeconds } = tightest;
  const window = duration(windowSeconds).replace(/^1 /, "");
  const calls = count(limit, bucket === "all" ? "call" : `“${bucket}” call`);
  const text = `${remaining.toLocaleString()} of ${calls} per ${window} left`;
  return lines(
    meter(remaining / limit, "Rate budget left", remaining < limit / 5 ? "warn" : "good"),
    text,
  );
}
