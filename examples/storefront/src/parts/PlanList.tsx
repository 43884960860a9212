import { allowance, terms } from "../format";
import type { PlanFragment } from "../gql/graphql";

type Props = { plans: PlanFragment[]; onChoose: (plan: PlanFragment) => void };

export const PlanList = ({ plans, onChoose }: Props) => (
  <ul className="list">
    {plans.map((plan) => (
      <li key={plan.id}>
        <button className="row" onClick={() => onChoose(plan)}>
          <span className="grow">
            <strong>{allowance(plan)}</strong> <small>{terms(plan)}</small>
          </span>{" "}
          <span className="end">
            <strong className="accent">{plan.price.formatted}</strong>{" "}
            {plan.pricePerGb && <small>{plan.pricePerGb.formatted} / GB</small>}
          </span>
        </button>
      </li>
    ))}
  </ul>
);
