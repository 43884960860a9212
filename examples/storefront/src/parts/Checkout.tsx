import { useMutation } from "@apollo/client/react";
import { useAction } from "../api/action";
import { withKey } from "../api/idempotency";
import { allowance, terms } from "../format";
import { graphql } from "../gql";
import type { PlanFragment } from "../gql/graphql";
import { go } from "../route";
import { useWallet } from "./Balance";
import { Flag } from "./Flag";
import { Problem } from "./states";

const Purchase = graphql(`
  mutation Purchase($input: PurchaseEsimInput!) {
    placed: purchaseEsim(input: $input) { errors { message } order { ...OrderState } }
  }
`);

const TopUp = graphql(`
  mutation TopUp($input: TopUpEsimInput!) {
    placed: topUpEsim(input: $input) { errors { message } order { ...OrderState } }
  }
`);

/** Buys the plan as a new eSIM, or as a top-up of the one that is given. */
export function Checkout({ plan, esimId }: { plan: PlanFragment; esimId?: string }) {
  const wallet = useWallet();
  const [purchase] = useMutation(Purchase, { errorPolicy: "all" });
  const [topUp] = useMutation(TopUp, { errorPolicy: "all" });
  const { run, busy, problem } = useAction();

  async function send(idempotencyKey: string) {
    // Never more than the price on the button. No waiting: the order's screen follows it.
    const input = {
      packageId: plan.id,
      maxPrice: plan.price.amount,
      waitSeconds: 0,
      idempotencyKey,
    };
    const { data, error } = await (esimId
      ? topUp({ variables: { input: { ...input, esimId } } })
      : purchase({ variables: { input } }));
    if (!data) throw error;
    return data.placed;
  }

  async function pay() {
    const placed = await withKey(`order:${plan.id}`, send);
    if (placed.order) go(`/orders/${placed.order.id}`);
    return placed;
  }

  return (
    <div className="stack">
      <div className="card">
        <div className="row">
          <Flag countries={plan.countries} />
          <span className="grow">
            <strong>{allowance(plan)}</strong> <small>{terms(plan)}</small>
          </span>
        </div>
        <dl className="facts">
          <dt>Price</dt>
          <dd>{plan.price.formatted}</dd>
          <dt>In your wallet</dt>
          <dd>{wallet?.available.formatted}</dd>
        </dl>
      </div>
      <Problem message={problem} />
      <button className="button" disabled={busy} onClick={() => run(pay)}>
        {busy ? "Paying…" : `Pay ${plan.price.formatted}`}
      </button>
    </div>
  );
}
