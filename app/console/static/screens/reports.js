// A month's figures by provider, and the report's downloads.

import { can, download, MONEY, query } from "../api.js";
import { h, notify } from "../dom.js";
import { count, money } from "../format.js";
import { empty, loaded, messageOf } from "../loading.js";
import { buttons, card, facts, filters, labelled, needs, select, table } from "../parts.js";
import { providerNames } from "./rules.js";

export const REPORT_ROW = `
  key orders unknownLines revenue { ${MONEY} } subscriberRefunds { ${MONEY} }
  knownCost { ${MONEY} } knownMargin { ${MONEY} } revenueOfUnknownCost { ${MONEY} }`;
const MONTH = `query Month($month: String!) {
  monthlyReport(month: $month) {
    csvPath pdfPath totals { ${REPORT_ROW} } byProvider { ${REPORT_ROW} }
  }
}`;

/** @type {(sales: number, revenue: Money) => Child} */
export const leftOut = (sales, revenue) =>
  sales > 0 &&
  h(
    "small",
    {},
    `The margin leaves out ${count(sales, "sale")} of unknown cost, with ${money(revenue)} of revenue.`,
  );

/** @param {URLSearchParams} params */
export function reports(params) {
  if (!can("FINANCE")) return card("Monthly report", needs("FINANCE"));
  const now = new Date();
  const months = Array.from({ length: 36 }, (_, back) => {
    const first = new Date(Date.UTC(now.getUTCFullYear(), now.getUTCMonth() - back));
    const name = first.toLocaleDateString(undefined, {
      month: "long",
      year: "numeric",
      timeZone: "UTC",
    });
    return [first.toISOString().slice(0, 7), name];
  });
  const month = params.get("month") ?? months[0][0];
  return [
    filters(
      "catalogue/reports",
      labelled("Month, in UTC", select("month", Object.fromEntries(months), month)),
    ),
    card(
      "Monthly report",
      loaded(() => report(month)),
    ),
  ];
}

/** @param {string} month */
async function report(month) {
  /** @type {{ csvPath: string, pdfPath: string, totals: ReportRow, byProvider: ReportRow[] }} */
  const { csvPath, pdfPath, totals, byProvider } = (await query(MONTH, { month })).monthlyReport;
  const names = await providerNames();
  /** @type {(row: ReportRow, known: Money) => string} */
  const ifKnown = (row, known) =>
    row.unknownLines && !Number(known.amount) ? "Unknown" : money(known);
  /** @type {Record<string, (row: ReportRow) => string>} */
  const figures = {
    Orders: (row) => row.orders.toLocaleString(),
    Revenue: (row) => money(row.revenue),
    Refunds: (row) => money(row.subscriberRefunds),
    Cost: (row) => ifKnown(row, row.knownCost),
    Margin: (row) => ifKnown(row, row.knownMargin),
  };
  const entries = Object.entries(figures);
  return h(
    "div",
    { class: "stack" },
    facts(Object.fromEntries(entries.map(([name, of]) => [name, of(totals)])), "figures"),
    byProvider.length
      ? table(byProvider, {
          Provider: (row) => names[row.key] ?? row.key,
          ...Object.fromEntries(entries.map(([name, of]) => [`>${name}`, of])),
        })
      : empty("Nothing was booked in this month."),
    leftOut(totals.unknownLines, totals.revenueOfUnknownCost),
    buttons(downloadButton("Download CSV", csvPath), downloadButton("Download PDF", pdfPath)),
  );
}

/** @type {(label: string, path: string) => Child} */
function downloadButton(label, path) {
  async function start() {
    if (button.ariaBusy === "true") return;
    button.ariaBusy = "true";
    await download(path).catch((error) => notify(messageOf(error)));
    button.ariaBusy = "false";
  }
  const button = h("button", { onclick: start }, label);
  return button;
}
