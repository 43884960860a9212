// What the search box finds. With no text, the newest records, which can be narrowed by date.

import { PAGE, PERSON, query } from "../api.js";
import { address, h } from "../dom.js";
import { date, iccid, startOfDay, words } from "../format.js";
import { empty, loaded, paged } from "../loading.js";
import {
  badge,
  card,
  filters,
  heading,
  labelled,
  lines,
  personLink,
  select,
  table,
} from "../parts.js";
import { ESIM, titleOf } from "./esim.js";
import { ORDER, orderTable } from "./orders.js";

const WANTED = `$subscribers: Boolean = false, $esims: Boolean = false, $orders: Boolean = false`;
const FOUND = `query Found($text: String!, $after: String, ${WANTED}) {
  search(text: $text) {
    subscribers(after: $after) @include(if: $subscribers) { nodes { ${PERSON} } ${PAGE} }
    esims(after: $after) @include(if: $esims) { nodes { ${ESIM} } ${PAGE} }
    orders(after: $after) @include(if: $orders) { nodes { ${ORDER} } ${PAGE} }
  }
}`;
const NEWEST = `query Newest($created: DateRange, $after: String, ${WANTED}) {
  subscribers(created: $created, after: $after) @include(if: $subscribers) { nodes { ${PERSON} } ${PAGE} }
  esims(filter: { created: $created }, after: $after) @include(if: $esims) { nodes { ${ESIM} } ${PAGE} }
  orders(filter: { created: $created }, after: $after) @include(if: $orders) { nodes { ${ORDER} } ${PAGE} }
}`;

/** @param {Person[]} people */
const subscriberTable = (people) =>
  table(people, {
    Subscriber: (each) =>
      lines([personLink(each), " ", each.blockedAt && badge("BLOCKED")], each.email),
    "External id": (each) => each.externalId,
    ">Created": (each) => date(each.createdAt),
  });

/** @param {Esim[]} esims */
const esimTable = (esims) =>
  table(esims, {
    eSIM: (each) => {
      const { id, subscriber } = each;
      const href = subscriber
        ? address(`subscriber/${subscriber.id}`, { esim: id })
        : address(`esim/${id}`);
      return lines(h("a", { href }, iccid(each.iccid)), titleOf(each), each.provider.name);
    },
    Subscriber: (each) => personLink(each.subscriber) ?? h("small", {}, "Not assigned"),
    Status: (each) => badge(each.status),
    ">Created": (each) => date(each.createdAt),
  });

/** @type {{ kind: string, title: string, show: (items: any[]) => Child }[]} */
const KINDS = [
  { kind: "subscribers", title: "Subscribers", show: subscriberTable },
  { kind: "esims", title: "eSIMs", show: esimTable },
  { kind: "orders", title: "Orders", show: (orders) => orderTable(orders, { buyers: true }) },
];

/** @type {View} */
export function search(_, params) {
  const text = params.get("text");
  return text
    ? [heading(["Results for “", h("bdi", {}, text), "”"]), loaded(() => results(text))]
    : newest(params);
}

/** @param {string} text */
async function results(text) {
  const { search: first } = await query(FOUND, {
    text,
    subscribers: true,
    esims: true,
    orders: true,
  });
  const cards = KINDS.filter(({ kind }) => first[kind].nodes.length).map(
    ({ kind, title, show }) => {
      /** @param {string | null} after */
      const read = async (after) =>
        (after ? (await query(FOUND, { text, after, [kind]: true })).search : first)[kind];
      return card(title, paged(read, show, null));
    },
  );
  const advice =
    "Try a part of a name or an email address, or four or more digits of an ICCID. An id or a provider's reference must be whole.";
  return cards.length
    ? h("div", { class: "stack" }, cards)
    : card("Nothing was found", empty(advice));
}

/** @param {URLSearchParams} params */
function newest(params) {
  const { kind, title, show } = KINDS.find((each) => each.kind === params.get("kind")) ?? KINDS[2];
  const created = { from: startOfDay(params.get("from")), before: startOfDay(params.get("to"), 1) };
  const read = async (/** @type {string | null} */ after) =>
    (await query(NEWEST, { created, after, [kind]: true }))[kind];
  return [
    heading("Search", "Type in the box above, or look through the newest records."),
    filters(
      "search",
      labelled(
        "List",
        select("kind", Object.fromEntries(KINDS.map((each) => [each.kind, each.title])), kind),
      ),
      ["from", "to"].map((name) =>
        labelled(words(name), h("input", { type: "date", name, value: params.get(name) })),
      ),
    ),
    card(
      title,
      paged(
        read,
        show,
        created.from || created.before ? "There are none on those days." : "There are none yet.",
      ),
    ),
  ];
}
