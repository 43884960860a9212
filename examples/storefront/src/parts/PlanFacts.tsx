import { allowance, count, countryNames, reach, size, speed, terms } from "../format";
import type { PlanFragment, ValidityStart } from "../gql/graphql";
import { Flag } from "./Flag";

const STARTS: Record<ValidityStart, string> = {
  PURCHASE: "At purchase",
  INSTALLATION: "When installed",
  FIRST_USE: "On first use",
};

const quota = (included: PlanFragment["sms"], noun: string) =>
  included && (included.count == null ? "Unlimited" : count(included.count, noun));

function afterQuota({ dailyBytes, throttledKbps, allowance }: PlanFragment) {
  if (!dailyBytes) return null;
  if (throttledKbps) return speed(throttledKbps);
  return allowance === "UNLIMITED" ? "Slower" : "Off until the next day";
}

type Props = { plan: PlanFragment; country?: string; topUp?: boolean };

/** All that a buyer should know. Where the provider is silent there is no line, and no guess. */
export function PlanFacts({ plan, country, topUp }: Props) {
  const { roamingDataBytes: abroad, homeCountries, countries } = plan;
  const rate = plan.usagePrices.find((each) => each.country === country);
  const facts = {
    "Its days start": plan.starts && STARTS[plan.starts],
    "After the daily quota": afterQuota(plan),
    [homeCountries.length ? `Outside ${countryNames(homeCountries)}` : "Abroad"]:
      abroad != null && size(abroad),
    Network: plan.networkGeneration && `Up to ${plan.networkGeneration}G`,
    Calls: quota(plan.voiceMinutes, "minute"),
    Texts: quota(plan.sms, "text"),
    Data: rate && `${rate.pricePerGb.formatted} / GB in ${countryNames([rate.country])}`,
    Renews: plan.recurrence && "By itself, from your wallet",
    "Top-ups": !topUp && (plan.canTopUp ? "Yes" : "No"),
    Refund: !topUp && (plan.canRefund ? "While unused" : "No"),
  };
  return (
    <div className="card">
      <div className="row">
        <Flag countries={countries} />
        <span className="grow">
          <strong>{allowance(plan)}</strong> <small>{terms(plan)}</small>
        </span>
      </div>
      <dl className="facts">
        {Object.entries(facts).map(
          ([name, value]) =>
            value && (
              <div key={name}>
                <dt>{name}</dt>
                <dd>{value}</dd>
              </div>
            ),
        )}
      </dl>
      {plan.notes.length > 0 && (
        <ul className="notes" aria-label="Before you buy">
          {plan.notes.map((note) => (
            <li key={note}>{note}</li>
          ))}
        </ul>
      )}
      {plan.description && (
        <details className="more">
          <summary>About this plan</summary>
          {plan.description}
        </details>
      )}
      {countries.length > 2 && (
        <details className="more">
          <summary>Works in {reach(plan)}</summary>
          {countryNames(countries)}
        </details>
      )}
    </div>
  );
}
