// Markups, the rules that hide packages, and everything that is off sale with its cause.

import { can, mutate, PAGE, query } from "../api.js";
import { action } from "../confirm.js";
import { bytes, capital, country, GB, words } from "../format.js";
import { empty, loaded, paged } from "../loading.js";
import { buttons, card, filters, labelled, lines, needs, select, table } from "../parts.js";

const NAMES = `query Names { providers { slug name } }`;
const MARKUPS = `query Markups { markupRules { scope target percent } }`;
const PACKAGE = `query PackageName($id: ID!) { package(id: $id) { name provider { name } } }`;
const HIDING = `query Hiding {
  hidingRules { id provider country coverage belowDataBytes aboveDataBytes keepTopUps }
}`;
const PROBLEMS = `query Problems($reason: PackageProblemReason, $after: String) {
  packageProblems(reason: $reason, after: $after) {
    nodes { packageId name provider { slug name } reason onSale message remedy } ${PAGE}
  }
}`;

/** @type {import("../confirm.js").Field} */
const PERCENT = {
  name: "percent",
  label: "Markup in percent",
  type: "number",
  hint: "It is added to the cost. A markup of 25% makes a margin of 20%.",
};
const COUNTRY_HINT = "An ISO code or an English name.";

/** By slug. @type {() => Promise<Record<string, string>>} */
export const providerNames = async () =>
  Object.fromEntries(
    (await query(NAMES)).providers.map((/** @type {ProviderName} */ each) => [
      each.slug,
      each.name,
    ]),
  );

/** @type {(input: object) => Promise<string>} */
const setMarkup = (input) => mutate("setMarkup", input).then(() => "The prices have changed.");

/** @type {(scope: string, target: string, name: string, value?: string) => import("../confirm.js").Change} */
export const markupChange = (scope, target, name, value) => ({
  title: "Set a markup",
  text: `For ${name}. Prices change at once.`,
  verb: "Set markup",
  fields: [{ ...PERCENT, value }],
  run: (values) => setMarkup({ scope, target, ...values }),
});

export const rules = () => [
  can("FINANCE")
    ? card(
        "Markups",
        loaded(markups),
        action("Add for a provider", async () =>
          newMarkup("PROVIDER", {
            name: "target",
            label: "Provider",
            options: await providerNames(),
          }),
        ),
        action(
          "Add for a country",
          newMarkup("COUNTRY", { name: "target", label: "Country", hint: COUNTRY_HINT }),
        ),
      )
    : card("Markups", needs("FINANCE")),
  card("Hiding rules", loaded(hidingRules), can("FINANCE") && action("Add a rule", newHidingRule)),
];

/** @type {(scope: string, target: import("../confirm.js").Field) => import("../confirm.js").Change} */
const newMarkup = (scope, target) => ({
  title: `Set a markup for a ${scope.toLowerCase()}`,
  text: "A package's markup beats its country's, and a country's beats its provider's. Prices change at once.",
  verb: "Set markup",
  fields: [target, PERCENT],
  run: (values) => setMarkup({ scope, ...values }),
});

async function markups() {
  /** @type {[{ markupRules: MarkupRule[] }, Record<string, string>]} */
  const [{ markupRules }, providers] = await Promise.all([query(MARKUPS), providerNames()]);
  if (!markupRules.length)
    return empty("Every package has the default markup, ESIM_MARKUP_PERCENT.");
  /** @param {MarkupRule} rule */
  async function nameOf({ scope, target }) {
    if (scope !== "PACKAGE")
      return scope === "COUNTRY" ? country(target) : (providers[target] ?? target);
    const found = (await query(PACKAGE, { id: target })).package;
    return found ? `${found.name} from ${found.provider.name}` : target;
  }
  const named = await Promise.all(
    markupRules.map(async (rule) => ({ ...rule, name: await nameOf(rule) })),
  );
  return table(named, {
    "Applies to": ({ name, scope }) => lines(name, words(scope)),
    ">Markup": ({ percent }) => `${Number(percent).toLocaleString()}%`,
    ">": ({ scope, target, name, percent }) =>
      buttons(
        action("Change", markupChange(scope, target, name, percent)),
        action("Remove", {
          title: "Remove this markup",
          text: `For ${name}. The next more general markup then applies, and prices change at once.`,
          verb: "Remove",
          run: () => setMarkup({ scope, target, percent: null }),
        }),
      ),
  });
}

async function hidingRules() {
  /** @type {[{ hidingRules: HidingRule[] }, Record<string, string>]} */
  const [{ hidingRules: all }, providers] = await Promise.all([query(HIDING), providerNames()]);
  if (!all.length) return empty("No rule hides packages.");
  /** @param {HidingRule} rule */
  const described = (rule) =>
    [
      rule.coverage ? `${words(rule.coverage)} packages` : "Packages",
      rule.provider && `from ${providers[rule.provider] ?? rule.provider}`,
      rule.country && `that cover ${country(rule.country)}`,
      rule.belowDataBytes && `under ${bytes(rule.belowDataBytes)}`,
      rule.aboveDataBytes && `over ${bytes(rule.aboveDataBytes)}`,
    ]
      .filter(Boolean)
      .join(" ");
  return table(all, {
    Hides: (rule) =>
      lines(described(rule), rule.keepTopUps ? "Top-ups stay on sale" : "Top-ups are hidden too"),
    ">": (rule) =>
      can("FINANCE") &&
      action("Remove", {
        title: "Remove this rule",
        text: `${described(rule)} go back on sale at once.`,
        verb: "Remove",
        run: () =>
          mutate("removeHidingRule", { ruleId: rule.id }).then(() => "The rule is removed."),
      }),
  });
}

/** @type {() => Promise<import("../confirm.js").Change>} */
const newHidingRule = async () => ({
  title: "Hide packages by a rule",
  text: "A package that meets every condition goes off sale at once, and so do new ones like it.",
  verb: "Hide them",
  fields: [
    { name: "provider", label: "Provider", options: { "": "Any", ...(await providerNames()) } },
    { name: "country", label: "Country", hint: COUNTRY_HINT, optional: true },
    {
      name: "coverage",
      label: "Coverage",
      options: { "": "Any", LOCAL: "Local", REGIONAL: "Regional", GLOBAL: "Global" },
    },
    { name: "belowDataBytes", label: "With less data than, in GB", type: "number", optional: true },
    { name: "aboveDataBytes", label: "With more data than, in GB", type: "number", optional: true },
    { name: "keepTopUps", label: "Keep their top-ups on sale", type: "checkbox" },
  ],
  async run(values) {
    const size = (/** @type {string | null} */ gigabytes) =>
      gigabytes && Math.round(Number(gigabytes) * GB);
    const sizes = {
      belowDataBytes: size(values.belowDataBytes),
      aboveDataBytes: size(values.aboveDataBytes),
    };
    await mutate("addHidingRule", { ...values, ...sizes, keepTopUps: !!values.keepTopUps });
    return "The packages are off sale.";
  },
});

const REASONS = {
  "": "Any",
  HIDDEN: "Hidden by hand",
  HIDDEN_BY_RULE: "Hidden by a rule",
  NO_PRICE: "No price",
  NO_EXCHANGE_RATE: "No exchange rate",
  NO_COUNTRIES: "No countries",
};

/** In place of the API's, which name mutations. @type {Record<string, string>} */
const REMEDIES = { HIDDEN: "", HIDDEN_BY_RULE: "Remove the rule on the Rules tab." };

/** @param {URLSearchParams} params */
export function offSale(params) {
  const reason = params.get("reason") || null;
  /** @param {PackageProblem[]} problems */
  const show = (problems) =>
    table(problems, {
      Package: ({ name, provider, onSale }) =>
        lines(name, provider.name, onSale && "still on sale"),
      Why: ({ message, remedy, reason: cause }) =>
        lines(capital(message), REMEDIES[cause] ?? remedy),
      ">": ({ packageId, name, reason: cause }) =>
        cause === "HIDDEN" &&
        can("FINANCE") &&
        action("Put back", {
          title: `Put ${name} back`,
          text: "It goes on sale at once.",
          verb: "Put back",
          run: () =>
            mutate("setPackageHidden", { packageId, hidden: false }).then(
              () => "The package is on sale.",
            ),
        }),
    });
  return [
    filters("catalogue/off-sale", labelled("Cause", select("reason", REASONS, reason))),
    card(
      "Packages that buyers cannot find",
      paged(
        async (after) => (await query(PROBLEMS, { reason, after })).packageProblems,
        show,
        "There are none.",
      ),
    ),
  ];
}
