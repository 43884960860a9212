// A list of orders, and what can be done to one that has been delivered.

import { can, MONEY, mutate, PERSON } from "../api.js";
import { action, REASON } from "../confirm.js";
import { address, h } from "../dom.js";
import { money, time, words } from "../format.js";
import { badge, buttons, lines, personLink, table } from "../parts.js";

export const ORDER = `
  id kind status imported payment createdAt renewalStatus price { ${MONEY} } refundable { ${MONEY} }
  subscriber { ${PERSON} } provider { slug name } purchasedPackage { name } refund { status }`;

/** @type {Record<string, string>} */
const REFUND_STATES = {
  PENDING: "Refund pending",
  NEEDS_REVIEW: "Refund in review",
  COMPLETED: "Refunded",
};

/** @param {Order} order */
export const packageOf = (order) => order.purchasedPackage?.name ?? words(order.kind);

/** @param {Order} order */
export function orderBadge({ status, refund }) {
  if (!refund || refund.status === "FAILED") return badge(status);
  return badge(refund.status === "COMPLETED" ? "" : refund.status, REFUND_STATES[refund.status]);
}

/** @param {Order[]} orders */
export const orderTable = (orders, { buyers = false } = {}) =>
  table(orders, {
    Order: (each) =>
      lines(
        h("a", { href: address(`order/${each.id}`) }, packageOf(each)),
        words(each.kind),
        each.provider.name,
        time(each.createdAt),
      ),
    ...(buyers && {
      Subscriber: (each) => personLink(each.subscriber) ?? h("small", {}, "Not assigned"),
    }),
    Status: orderBadge,
    ">Price": (each) => (each.imported ? h("small", {}, "Imported") : money(each.price)),
    ...(!buyers && { ">": orderActions }),
  });

/** @param {Order} order */
export function orderActions(order) {
  const { id: orderId, refundable, renewalStatus, payment } = order;
  const whither =
    { WALLET: "goes back to the wallet", CARD: "goes back to the card" }[payment] ??
    "is for you to repay, as it was paid elsewhere";
  const ends =
    order.kind === "PURCHASE" ? "The eSIM is ended for good." : "The top-up is taken back.";
  /** @type {(label: string, name: string, text: string, done: string) => Child} */
  const renewal = (label, name, text, done) =>
    can("SUPPORT") &&
    action(label, {
      title: label,
      text,
      fields: [REASON],
      run: (values) =>
        mutate(name, { orderId, ...values }, { type: "RenewalInput" }).then(() => done),
    });

  return buttons(
    refundable &&
      can("SUPPORT", "FINANCE") &&
      action("Refund", {
        title: `Refund ${packageOf(order)}`,
        text: `${money(refundable)} ${whither}. ${ends}`,
        verb: `Refund ${money(refundable)}`,
        grave: true,
        fields: [REASON],
        async run(values) {
          const input = { orderId, waitSeconds: 10, ...values };
          const { order: after } = await mutate("refundOrder", input, {
            select: "order { refund { status } }",
          });
          return after.refund.status === "COMPLETED"
            ? "The order is refunded."
            : "The refund is under way.";
        },
      }),
    renewalStatus &&
      renewalStatus !== "STOPPED" &&
      renewal(
        "Stop renewal",
        "stopRenewal",
        "What is paid for stays, and no more is bought.",
        "The renewal is stopped.",
      ),
    renewalStatus === "STOPPED" &&
      renewal(
        "Resume renewal",
        "resumeRenewal",
        "Each renewal is charged as before.",
        "The package renews again.",
      ),
  );
}
