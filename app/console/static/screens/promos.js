// Promo codes: what each one gives, how much it has been used, and switching it on and off.

import { can, MONEY, mutate, PAGE, query } from "../api.js";
import { action } from "../confirm.js";
import { count, country, money, startOfDay, time } from "../format.js";
import { paged } from "../loading.js";
import { badge, card, code, lines, table } from "../parts.js";

const CODES = `query Codes($after: String) {
  promoCodes(after: $after) {
    nodes {
      id code percentOff amountOff { ${MONEY} } startsAt endsAt places firstOrderOnly
      maxUses maxUsesPerSubscriber uses enabled
    }
    ${PAGE}
  }
}`;

/** @type {import("../confirm.js").Change} */
const NEW_CODE = {
  title: "Add a promo code",
  text: "Buyers can use it at once.",
  verb: "Add",
  fields: [
    { name: "code", label: "Code" },
    {
      name: "kind",
      label: "It takes off",
      options: { percentOff: "A percentage", amountOff: "An amount of money" },
    },
    { name: "size", label: "How much", type: "number" },
    { name: "endsAt", label: "Last day", type: "date", optional: true },
    {
      name: "places",
      label: "Only for these places",
      hint: "Countries or regions, with commas between.",
      optional: true,
    },
    { name: "maxUses", label: "Most uses in all", type: "number", optional: true },
    {
      name: "maxUsesPerSubscriber",
      label: "Most uses by one subscriber",
      type: "number",
      value: "1",
      optional: true,
    },
    { name: "firstOrderOnly", label: "Only for a subscriber's first order", type: "checkbox" },
  ],
  async run(values) {
    await mutate("createPromoCode", {
      code: values.code,
      [String(values.kind)]: values.size,
      endsAt: startOfDay(values.endsAt, 1),
      places: values.places
        ?.split(",")
        .map((each) => each.trim())
        .filter(Boolean),
      maxUses: values.maxUses && Number(values.maxUses),
      maxUsesPerSubscriber: values.maxUsesPerSubscriber && Number(values.maxUsesPerSubscriber),
      firstOrderOnly: !!values.firstOrderOnly,
    });
    return "The code is added.";
  },
};

export const promoCodes = () =>
  card(
    "Promo codes",
    paged(
      async (after) => (await query(CODES, { after })).promoCodes,
      show,
      "There is no promo code yet.",
    ),
    can("FINANCE") && action("Add a code", NEW_CODE),
  );

/** @param {PromoCode} promo */
function state({ enabled, startsAt, endsAt, uses, maxUses }) {
  if (!enabled) return "SWITCHED_OFF";
  if (endsAt && Date.parse(endsAt) <= Date.now()) return "ENDED";
  if (startsAt && Date.parse(startsAt) > Date.now()) return "NOT_STARTED";
  return maxUses !== null && uses >= maxUses ? "USED_UP" : "ACTIVE";
}

/** @param {PromoCode[]} codes */
const show = (codes) =>
  table(codes, {
    Code: (each) => code(each.code),
    Gives: (each) =>
      lines(
        `${each.amountOff ? money(each.amountOff) : `${Number(each.percentOff)}%`} off`,
        each.places.map(country).join(", "),
        each.firstOrderOnly && "first order only",
        !!each.maxUsesPerSubscriber && `${count(each.maxUsesPerSubscriber, "use")} per subscriber`,
        each.endsAt && `until ${time(each.endsAt)}`,
      ),
    Status: (each) => badge(state(each)),
    ">Uses": ({ uses, maxUses }) => (maxUses === null ? uses : `${uses} of ${maxUses}`),
    ">": ({ id: promoCodeId, code: name, enabled }) =>
      can("FINANCE") &&
      action(enabled ? "Switch off" : "Switch on", {
        title: `Switch ${name} ${enabled ? "off" : "on"}`,
        text: enabled ? "New orders can no longer use it." : "New orders can use it again.",
        run: () =>
          mutate("updatePromoCode", { promoCodeId, enabled: !enabled }).then(
            () => "The code is changed.",
          ),
      }),
  });
