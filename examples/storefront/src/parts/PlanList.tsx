import { allowance, count, countryNames, size, terms } from "../format";
import type { PlanFragment } from "../gql/graphql";

type Props = {
  plans: PlanFragment[];
  onChoose: (plan: PlanFragment) => void;
  /** A line for above each plan, where the screen does not say what it is for. */
  caption?: (plan: PlanFragment, index: number) => string;
  topUps?: boolean;
};

/** What tells plans of one size apart. A catch is marked, so that nobody meets it after paying. */
function tags(plan: PlanFragment) {
  const { starts, roamingDataBytes: abroad, homeCountries } = plan;
  const outside = homeCountries.length ? `outside ${countryNames(homeCountries)}` : "abroad";
  const catches = [
    starts === "PURCHASE" && "Starts at purchase",
    abroad != null && `${size(abroad)} ${outside}`,
    plan.recurrence && "Renews by itself",
    !plan.countries.length && "Countries not listed",
  ];
  const merits = [
    starts === "FIRST_USE" && "From first use",
    starts === "INSTALLATION" && "From installation",
    plan.networkGeneration && `${plan.networkGeneration}G`,
    plan.voiceMinutes && "Calls",
    plan.sms && "Texts",
    plan.canTopUp && "Top-ups",
    plan.canRefund && "Refundable",
    plan.notes.length > 0 && count(plan.notes.length, "note"),
  ];
  return [
    ...catches.map((text) => [text, "tag warn"] as const),
    ...merits.map((text) => [text, "tag"] as const),
  ].flatMap(([text, tone]) => (text ? <span key={text} className={tone}>{text} </span> : []));
}

export const PlanList = ({ plans, onChoose, caption, topUps }: Props) => (
  <ul className="list">
    {plans.map((plan, index) => (
      <li key={`${plan.id} ${index}`}>
        <button className="row plan" onClick={() => onChoose(plan)}>
          <span className="grow">
            {caption && <small className="caption">{caption(plan, index)}</small>}{" "}
            <strong>{allowance(plan)}</strong> <small>{terms(plan)}</small>
          </span>{" "}
          <span className="end">
            <strong className="accent">{plan.price.formatted}</strong>{" "}
            {plan.pricePerGb && <small>{plan.pricePerGb.formatted} / GB</small>}
          </span>{" "}
          {!topUps && <span className="tags">{tags(plan)}</span>}
        </button>
      </li>
    ))}
  </ul>
);
