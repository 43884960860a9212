// One subscriber: who they are, their eSIMs and orders, and their wallet with its ledger.

import { can, MONEY, mutate, PAGE, PERSON, query } from "../api.js";
import { action, REASON } from "../confirm.js";
import { address, h } from "../dom.js";
import { date, money, nameOf, time } from "../format.js";
import { loaded, paged } from "../loading.js";
import { badge, buttons, card, code, dotted, facts, heading, lines } from "../parts.js";
import { ESIM, esimRow, oneEsim } from "./esim.js";
import { ORDER, orderTable } from "./orders.js";

const WHO = `query Who($id: ID) { subscriber(id: $id) { ${PERSON} } }`;
const REMAINS = `query Remains($id: ID) { subscriber(id: $id) { deletionPreview { summary } } }`;
const WALLET = `query Wallet($id: ID) {
  subscriber(id: $id) {
    ${PERSON}
    wallet { balance { ${MONEY} } held { ${MONEY} } available { ${MONEY} } }
  }
}`;
const LEDGER = `query Ledger($id: ID, $after: String) {
  subscriber(id: $id) {
    wallet {
      transactions(first: 10, after: $after) {
        nodes { kind description createdAt amount { ${MONEY} } } ${PAGE}
      }
    }
  }
}`;
const ESIMS = `query Esims($id: ID, $after: String) {
  subscriber(id: $id) { esims(first: 10, after: $after) { nodes { ${ESIM} } ${PAGE} } }
}`;
const ORDERS = `query Orders($id: ID, $after: String) {
  subscriber(id: $id) { orders(first: 10, after: $after) { nodes { ${ORDER} } ${PAGE} } }
}`;

/** @type {View} */
export function subscriber(id, params) {
  /** @type {(text: string, after?: string | null) => Promise<any>} */
  async function read(text, after) {
    const found = (await query(text, { id, after })).subscriber;
    if (!found) throw new Error("There is no such subscriber.");
    return found;
  }
  const [only, opened] = [params.get("esim"), new Set()];
  /** @param {Esim[]} esims */
  const rows = (esims) => esims.map((esim) => esimRow(esim, opened));

  return [
    loaded(async () => header(await read(WHO))),
    h(
      "div",
      { class: "with-aside" },
      h(
        "div",
        { class: "stack" },
        only
          ? card(
              "eSIM",
              loaded(() => oneEsim(only)),
              h("a", { href: address(`subscriber/${id}`) }, "Show all their eSIMs"),
            )
          : card(
              "eSIMs",
              paged(async (after) => (await read(ESIMS, after)).esims, rows, "They have no eSIM."),
            ),
        card(
          "Orders",
          paged(
            async (after) => (await read(ORDERS, after)).orders,
            orderTable,
            "They have ordered nothing.",
          ),
        ),
      ),
      h(
        "div",
        { class: "stack" },
        card(
          "Wallet",
          loaded(async () => wallet(await read(WALLET))),
        ),
        card(
          "Ledger",
          paged(
            async (after) => (await read(LEDGER, after)).wallet.transactions,
            ledger,
            "No money has moved.",
          ),
        ),
      ),
    ),
  ];
}

/** @param {Person} person */
function header(person) {
  const { email, externalId, createdAt, blockedAt, erasedAt } = person;
  return heading(
    [h("bdi", {}, nameOf(person)), " ", blockedAt && badge("BLOCKED")],
    dotted([
      email,
      code(externalId),
      code(person.id),
      erasedAt ? `Erased ${date(erasedAt)}` : `Since ${date(createdAt)}`,
    ]),
    !erasedAt && accountActions(person),
  );
}

/** @param {Person} person */
function accountActions(person) {
  const subscriberId = person.id;
  /** @type {(name: string, done: string, type?: string) => (values: object) => Promise<string>} */
  const run = (name, done, type) => (values) =>
    mutate(name, { subscriberId, ...values }, { type }).then(() => done);
  return [
    can("SALES", "SUPPORT") &&
      action("Edit", {
        title: "Edit their details",
        text: "Whoever has signed in to this account keeps it, whatever the external id becomes.",
        verb: "Save",
        fields: [
          { name: "name", label: "Name", value: person.name, optional: true },
          { name: "email", label: "Email", value: person.email, optional: true },
          { name: "externalId", label: "External id", value: person.externalId, optional: true },
          REASON,
        ],
        run: run("updateSubscriber", "The details are saved."),
      }),
    can("SALES", "SUPPORT") &&
      action("End sessions", {
        title: "End all their sessions",
        text: "Every token that they have now stops working. They can sign in again.",
        verb: "End sessions",
        fields: [REASON],
        run: run("revokeSubscriberTokens", "Their sessions are ended."),
      }),
    can("SUPPORT", "FINANCE") &&
      (person.blockedAt
        ? action("Unblock", {
            title: "Unblock this subscriber",
            text: "They can order again.",
            verb: "Unblock",
            fields: [REASON],
            run: run("unblockSubscriber", "They can order again.", "BlockSubscriberInput"),
          })
        : action("Block", {
            title: "Block this subscriber",
            text: "Every new order for them is refused. Their eSIMs keep working.",
            verb: "Block",
            fields: [REASON],
            run: run("blockSubscriber", "They are blocked from ordering."),
          })),
    can("ADMIN") &&
      action(
        "Erase",
        async () => {
          const { summary } = (await query(REMAINS, { id: subscriberId })).subscriber
            .deletionPreview;
          return {
            title: "Erase this subscriber",
            text: `${summary} Their name, email address and external id go for good, and the account can never be used again.`,
            verb: "Erase for good",
            grave: true,
            fields: [
              { ...REASON, hint: "Such as a ticket's number. It is kept, unless it names them." },
            ],
            run: run("eraseSubscriber", "The subscriber is erased."),
          };
        },
        "wary",
      ),
  ];
}

/** @param {Person & { wallet: Wallet }} person */
function wallet({ id: subscriberId, erasedAt, wallet: { balance, held, available } }) {
  /** @type {(verb: string, name: string, text: string, reason?: string) => Child} */
  const entry = (verb, name, text, reason = "reason") =>
    action(verb, {
      title: `${verb} the wallet`,
      text,
      verb,
      fields: [
        { name: "amount", label: `Amount in ${balance.currency}`, type: "number" },
        { name: reason, label: "Reason", hint: "The subscriber sees it in their ledger." },
      ],
      async run(values, idempotencyKey) {
        const select = `wallet { balance { ${MONEY} } }`;
        const after = await mutate(name, { subscriberId, idempotencyKey, ...values }, { select });
        return `The balance is now ${money(after.wallet.balance)}.`;
      },
    });
  const isHolding = Number(held.amount) > 0;
  return h(
    "div",
    { class: "stack" },
    facts(
      { Balance: h("span", { class: Number(balance.amount) < 0 && "bad" }, money(balance)) },
      "figures",
    ),
    isHolding && facts({ "Held for orders": money(held), Available: money(available) }),
    buttons(
      can("SALES", "FINANCE") &&
        !erasedAt &&
        entry("Credit", "creditWallet", "This adds money that they can spend.", "description"),
      can("FINANCE") && [
        entry(
          "Debit",
          "debitWallet",
          `This takes money out, as for a pay-out. ${money(available)} is available.`,
        ),
        entry(
          "Correct",
          "correctWallet",
          "Give a negative amount for a chargeback. The balance may go below zero.",
        ),
      ],
    ),
  );
}

/** @param {LedgerEntry[]} entries */
const ledger = (entries) =>
  h(
    "ul",
    { class: "rows" },
    entries.map(({ description, createdAt, amount }) =>
      h(
        "li",
        {},
        lines(h("bdi", {}, description), time(createdAt)),
        h(
          "span",
          { class: `number ${Number(amount.amount) > 0 ? "good" : ""}` },
          money(amount, true),
        ),
      ),
    ),
  );
