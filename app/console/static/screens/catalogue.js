// The catalogue's tabs, and its first one: what each provider's packages cost and earn in a place.

import { can, MONEY, mutate, PAGE, query } from "../api.js";
import { action } from "../confirm.js";
import { address, h } from "../dom.js";
import { bytes, count, GB, money, moneyLike, percent } from "../format.js";
import { loaded, paged } from "../loading.js";
import { buttons, filters, heading, labelled, lines, select, table } from "../parts.js";
import { promoCodes } from "./promos.js";
import { reports } from "./reports.js";
import { markupChange, offSale, rules } from "./rules.js";

const PLACES = `query Places {
  destinations { code name fromPrice { currency } }
  regions { code name fromPrice { currency } }
  featuredPlaces { code }
}`;
const PACKAGES = `query Packages($filter: PackageFilter, $currency: String!, $after: String) {
  packages(filter: $filter, sort: PRICE, first: 100, after: $after) {
    nodes {
      id name allowance dataBytes validityDays countries provider { slug name }
      price { ${MONEY} } cost { ${MONEY} converted(currency: $currency) { ${MONEY} } }
    }
    ${PAGE}
  }
}`;

/** @type {Map<string, [string, (params: URLSearchParams) => Child]>} */
const TABS = new Map([
  ["prices", ["Prices", prices]],
  ["rules", ["Rules", rules]],
  ["off-sale", ["Off sale", offSale]],
  ["promo-codes", ["Promo codes", promoCodes]],
  ["reports", ["Reports", reports]],
]);

/** @type {View} */
export function catalogue(id, params) {
  const chosen = TABS.has(id) ? id : "prices";
  const links = [...TABS].map(([path, [title]]) =>
    h(
      "a",
      { href: address(`catalogue/${path}`), "aria-current": path === chosen && "page" },
      title,
    ),
  );
  return [
    heading("Catalogue"),
    h("nav", { class: "tabs", "aria-label": "Catalogue" }, links),
    TABS.get(chosen)?.[1](params),
  ];
}

/** @typedef {{ code: string, name: string, fromPrice: Money }} Place */

/** @param {URLSearchParams} params */
function prices(params) {
  async function chosen() {
    /** @type {Record<"destinations" | "regions" | "featuredPlaces", Place[]>} */
    const { destinations, regions, featuredPlaces } = await query(PLACES);
    const [all, wanted] = [
      [...destinations, ...regions],
      params.get("place") ?? featuredPlaces[0]?.code,
    ];
    const place = all.find((each) => each.code === wanted) ?? all[0];
    return { all, place, isRegion: regions.includes(place) };
  }
  /** @param {string | null} after */
  async function read(after) {
    const { place, isRegion } = await chosen();
    if (!place) return { nodes: [], pageInfo: { hasNextPage: false, endCursor: null } };
    const filter = isRegion ? { region: place.code } : { countries: [place.code] };
    return (
      await query(
        PACKAGES,
        { filter, after, currency: place.fromPrice.currency },
        { partial: true },
      )
    ).packages;
  }
  const picker = loaded(async () => {
    const { all, place } = await chosen();
    const options = Object.fromEntries(all.map((each) => [each.code, each.name]));
    return (
      place && filters("catalogue/prices", labelled("Place", select("place", options, place.code)))
    );
  });
  return [
    picker,
    h(
      "div",
      { class: "card" },
      paged(read, comparison, "Nothing is on sale. Has the catalogue been synced?"),
    ),
  ];
}

/** Packages with the same data stand together, cheapest first. @param {Package[]} packages */
function comparison(packages) {
  const sizeOf = (/** @type {Package} */ each) =>
    ({ UNLIMITED: "Unlimited", PAY_AS_YOU_GO: "Pay as you go: the issue fee" })[each.allowance] ??
    (each.dataBytes ? bytes(asSold(each.dataBytes)) : "Other");
  const bySize = packages.toSorted(
    (a, b) => (a.dataBytes || Number.MAX_VALUE) - (b.dataBytes || Number.MAX_VALUE),
  );
  return [...new Set(bySize.map(sizeOf))].map((size) => {
    const alike = packages.filter((each) => sizeOf(each) === size);
    const dearest = Math.max(
      ...alike.map((each) => Math.max(Number(each.price.amount), costOf(each) ?? 0)),
    );
    return h(
      "section",
      { class: "comparison", "aria-label": size },
      h("h2", {}, size),
      table(alike, {
        Package: ({ name, provider, validityDays: days, countries }) =>
          lines(
            provider.name,
            name,
            !!days && count(days, "day"),
            countries.length > 1 && `${countries.length} countries`,
          ),
        "Cost and margin": (each) => split(each, dearest),
        ">Cost": ({ cost }) =>
          cost
            ? lines(
                money(cost.converted ?? cost),
                cost.converted && cost.converted.currency !== cost.currency && money(cost),
              )
            : "Unknown",
        ">Price": ({ price }) => money(price),
        ">Margin": margin,
        ...(can("FINANCE") && { ">": packageActions }),
      }),
    );
  });
}

/** One provider's 1 GB is 10^9 bytes and another's is 2^30, and they belong together. @param {number} size */
function asSold(size) {
  if (size % 2 ** 20 === 0) return size;
  return size >= 1e9 ? (size / 1e9) * GB : ((size / 1e6) * GB) / 1024;
}

/** In the store's currency. @param {Package} each */
const costOf = ({ cost }) => (cost?.converted ? Number(cost.converted.amount) : null);

/** @param {Package} each */
function margin(each) {
  const [cost, price] = [costOf(each), Number(each.price.amount)];
  if (cost === null) return "Unknown";
  const earned = h(
    "span",
    { class: price < cost && "bad" },
    money(moneyLike(price - cost, each.price)),
  );
  return [earned, price > 0 && h("small", { class: "share" }, percent((price - cost) / price))];
}

/** @type {(each: Package, dearest: number) => Child} */
function split(each, dearest) {
  const width = (/** @type {number} */ value) => `${(100 * value) / (dearest || 1)}%`;
  const price = Number(each.price.amount);
  return h("div", {
    class: "split",
    "aria-hidden": "true",
    "--price": width(price),
    "--cost": width(costOf(each) ?? price),
  });
}

/** @param {Package} each */
const packageActions = ({ id, name, provider }) =>
  buttons(
    action("Markup", markupChange("PACKAGE", id, `${name} from ${provider.name}`)),
    action("Hide", {
      title: `Hide ${name}`,
      text: `This package from ${provider.name} goes off sale at once. You can put it back under Off sale.`,
      verb: "Hide",
      run: () =>
        mutate("setPackageHidden", { packageId: id, hidden: true }).then(
          () => "The package is off sale.",
        ),
    }),
  );
