// The orders, refunds and card payments that the gateway cannot settle alone, and one order's story.

import { can, MONEY, mutate, PAGE, PERSON, query } from "../api.js";
import { action, REASON } from "../confirm.js";
import { address, h } from "../dom.js";
import { age, capital, date, iccid, money, words } from "../format.js";
import { empty, loaded, paged, refresh } from "../loading.js";
import { card, code, facts, heading, lines, needs, personLink, table } from "../parts.js";
import { ORDER, orderActions, orderBadge, packageOf } from "./orders.js";
import { ATTEMPTS, attemptsOf, moment } from "./timeline.js";

const IN_FULL = `${ORDER} reviewReason providerReference failure { message } cost { ${MONEY} }
  provider { capabilities } esim { id iccid } ${ATTEMPTS}
  refund { reviewReason reason requestedAt amount { ${MONEY} } failure { message } ${ATTEMPTS} }`;
const ONE = `query OneOrder($id: ID!) { order(id: $id) { ${IN_FULL} } }`;
const QUEUE = `query Queue($status: OrderStatus, $refund: RefundStatus, $after: String) {
  orders(filter: { status: $status }, refundStatus: $refund, first: 5, after: $after) {
    nodes { ${IN_FULL} } ${PAGE}
  }
}`;
const FLAGGED = `query Flagged($after: String) {
  cardPayments(needsAttention: true, after: $after) {
    nodes {
      id attention processorReference createdAt amount { ${MONEY} }
      subscriber { ${PERSON} } order { id }
    }
    ${PAGE}
  }
}`;

/** @type {Record<string, string>} */
const PAYMENT_CAUSES = {
  AUTHORIZATION_EXPIRING: "Its order is not settled, and the card's hold ends within a day.",
  DELIVERED_UNPAID: "It was delivered, but the card could not be charged in full.",
  PAID_UNDELIVERED: "The card was charged for nothing, and could not be refunded.",
  REFUND_FAILED: "A refund came back from the bank, so the money is still owed.",
  DISPUTED: "The cardholder disputes it. Answer in Stripe's dashboard.",
  UNSETTLED: "Stripe has not let it be captured or cancelled yet.",
  CHANGED_OUTSIDE: "Its amount or currency was changed at Stripe.",
};

/** @type {View} */
export const review = () => [
  heading(
    "Review",
    "Find out from the provider what happened, and settle each one here.",
    h("button", { onclick: refresh }, "Refresh"),
  ),
  card("Orders", queue({ status: "NEEDS_REVIEW" }, "No order needs review.")),
  card("Refunds", queue({ refund: "NEEDS_REVIEW" }, "No refund needs review.")),
  card(
    "Card payments",
    paged(
      async (after) => (await query(FLAGGED, { after })).cardPayments,
      flagged,
      "No card payment needs a look.",
    ),
  ),
];

/** @type {View} */
export const order = (id) => [
  heading("Order", null, h("button", { onclick: refresh }, "Refresh")),
  h(
    "div",
    { class: "card" },
    loaded(async () => {
      const found = (await query(ONE, { id })).order;
      return found ? story(found) : empty("There is no such order.");
    }),
  ),
];

/** @type {(filter: object, whenEmpty: string) => Child} */
const queue = (filter, whenEmpty) =>
  paged(
    async (after) => (await query(QUEUE, { ...filter, after })).orders,
    (/** @type {OrderInFull[]} */ orders) => orders.map(story),
    whenEmpty,
  );

/** @param {OrderInFull} order */
function story(order) {
  const { refund, esim, subscriber } = order;
  const noun = words(order.kind).toLowerCase();
  const stuck = [refund, order].find((each) => each?.status === "NEEDS_REVIEW");
  /** @param {Reviewed} each */
  const ending = ({ status, reviewReason, failure }) => [
    status === "NEEDS_REVIEW" &&
      moment(
        "warn",
        null,
        "It now waits for a person.",
        reviewReason && h("small", {}, capital(reviewReason)),
      ),
    status === "FAILED" && moment("bad", null, `It failed. ${failure?.message ?? ""}`),
  ];
  const esimAt =
    esim &&
    (subscriber
      ? address(`subscriber/${subscriber.id}`, { esim: esim.id })
      : address(`esim/${esim.id}`));

  return h(
    "article",
    { class: "story", "aria-label": packageOf(order) },
    h(
      "header",
      {},
      lines(
        h("h3", {}, packageOf(order), " ", orderBadge(order)),
        personLink(subscriber),
        `${words(order.kind)} at ${order.provider.name}`,
        `${age(order.createdAt)} ago`,
      ),
      orderActions(order),
    ),
    h(
      "ol",
      { class: "timeline" },
      moment(
        "plain",
        order.createdAt,
        order.imported
          ? `The ${noun} was made outside the gateway, and imported.`
          : `The ${noun} was ordered for ${money(order.price)}.`,
      ),
      attemptsOf(order.attempts, noun),
      ending(order),
      refund && [
        moment(
          "plain",
          refund.requestedAt,
          `A refund${refund.amount ? ` of ${money(refund.amount)}` : ""} was asked for.`,
          refund.reason && h("small", {}, refund.reason),
        ),
        attemptsOf(refund.attempts, "refund"),
        ending(refund),
      ],
    ),
    h(
      "div",
      { class: "stack" },
      facts({
        Order: code(order.id),
        "Key to quote to the provider": code((stuck ?? order).attempts.at(-1)?.key ?? null),
        "Provider's reference": code(order.providerReference),
        eSIM: esim && h("a", { href: esimAt }, iccid(esim.iccid)),
        "Paid by": { WALLET: "Wallet", CARD: "Card" }[order.payment] ?? "Paid elsewhere",
        Cost: order.cost && money(order.cost),
      }),
      stuck &&
        (can("FINANCE")
          ? h(
              "div",
              { class: "verdicts" },
              stuck === order ? orderVerdicts(order) : refundVerdicts(order),
            )
          : needs("FINANCE")),
    ),
  );
}

/**
 * @param {string} mutation
 * @param {OrderInFull} order
 * @param {{ resolution: string, label: string, text: string, done: string,
 *   fields?: import("../confirm.js").Field[] }[]} choices
 */
function verdicts(mutation, { id: orderId }, choices) {
  const retry = {
    resolution: "RETRY",
    label: "Try again",
    text: "The cause is mended, so the gateway goes on finding out. It does nothing twice.",
    done: "The gateway is trying again.",
    fields: [],
  };
  return [...choices, retry].map(({ resolution, label, text, done, fields = [] }) =>
    h(
      "div",
      {},
      action(label, {
        title: label,
        text,
        verb: "Confirm",
        grave: resolution === "FAIL",
        fields: [
          ...fields,
          { ...REASON, hint: "Say what you checked. It is kept in the timeline." },
        ],
        run: (values) => mutate(mutation, { orderId, resolution, ...values }).then(() => done),
      }),
      h("small", {}, text),
    ),
  );
}

/** @param {OrderInFull} order */
function orderVerdicts(order) {
  const isPurchase = order.kind === "PURCHASE";
  const reference = { name: "providerReference", label: "Provider's reference", optional: true };
  const issued = {
    name: "iccid",
    label: "ICCID",
    optional: order.provider.capabilities.includes("STOCK"),
    hint: "Of the eSIM that the provider issued.",
  };
  return verdicts("resolveOrder", order, [
    {
      resolution: "COMPLETE",
      label: "It was delivered",
      text: `The buyer gets the ${isPurchase ? "eSIM" : "top-up"} and pays ${money(order.price)}.`,
      done: "The order is completed.",
      fields: isPurchase ? [issued, reference] : [reference],
    },
    {
      resolution: "FAIL",
      label: "It was not delivered",
      text: "The order fails, and the buyer pays nothing.",
      done: "The order has failed, and its money is released.",
    },
  ]);
}

/** @param {OrderInFull} order */
function refundVerdicts(order) {
  const label = `What the provider returned, in ${order.cost?.currency}`;
  return verdicts("resolveRefund", order, [
    {
      resolution: "COMPLETE",
      label: "It was refunded",
      text: "The refund is booked, and the buyer is repaid.",
      done: "The refund is settled.",
      fields: order.cost ? [{ name: "providerCredit", label, type: "number", optional: true }] : [],
    },
    {
      resolution: "FAIL",
      label: "It was not refunded",
      text: "The order stays paid, and nothing is repaid.",
      done: "That is recorded.",
    },
  ]);
}

/** @param {FlaggedPayment[]} payments */
const flagged = (payments) =>
  table(payments, {
    Cause: (each) =>
      lines(
        PAYMENT_CAUSES[each.attention] ?? words(each.attention),
        code(each.processorReference),
        each.order && h("a", { href: address(`order/${each.order.id}`) }, "Order"),
      ),
    Subscriber: (each) => personLink(each.subscriber),
    ">Started": (each) => date(each.createdAt),
    ">Amount": (each) => money(each.amount),
    ">": ({ id: paymentId }) =>
      can("FINANCE") &&
      action("Dismiss", {
        title: "Take this payment off the list",
        text: "No money moves. Do what is needed in Stripe's dashboard first.",
        verb: "Dismiss",
        fields: [REASON],
        run: (values) =>
          mutate("dismissCardPaymentAttention", { paymentId, ...values }).then(
            () => "It is dismissed.",
          ),
      }),
  });
