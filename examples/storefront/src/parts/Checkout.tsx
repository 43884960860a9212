import { skipToken, useMutation, useQuery } from "@apollo/client/react";
import { useState } from "react";
import { explain, useAction } from "../api/action";
import { useCardOptions, useStartCardPayment } from "../api/cards";
import { withKey } from "../api/idempotency";
import { graphql } from "../gql";
import type { PlanFragment } from "../gql/graphql";
import { go } from "../route";
import { useWallet } from "./Balance";
import { PlanFacts } from "./PlanFacts";
import { Problem } from "./states";

const Quote = graphql(`
  query Quote($packageId: ID!, $esimId: ID, $promoCode: String!) {
    quote(packageId: $packageId, esimId: $esimId, promoCode: $promoCode) {
      promoCode
      discount { formatted }
      total { amount formatted }
      errors { message }
    }
  }
`);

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

type Props = { plan: PlanFragment; esimId?: string; country?: string };

/** Buys the plan as a new eSIM, or as a top-up of the one that is given. */
export function Checkout({ plan, esimId, country }: Props) {
  const wallet = useWallet();
  const cards = useCardOptions();
  const startCardPayment = useStartCardPayment();
  const [purchase] = useMutation(Purchase, { errorPolicy: "all" });
  const [topUp] = useMutation(TopUp, { errorPolicy: "all" });
  const { run, busy, problem } = useAction();

  // A code is tried only when it is applied: the gateway limits how many one may guess.
  const [code, setCode] = useState("");
  const variables = { packageId: plan.id, esimId, promoCode: code };
  const quoting = useQuery(Quote, code ? { variables, fetchPolicy: "no-cache" } : skipToken);
  const quote = code ? quoting.data?.quote : undefined;
  const total = quote?.total ?? plan.price;
  const isFree = Number(total.amount) === 0;
  // Never more than the price on the button. A limit must be above zero, so free has none.
  const wish = {
    packageId: plan.id,
    promoCode: quote?.promoCode,
    maxPrice: isFree ? undefined : total.amount,
  };

  async function send(idempotencyKey: string) {
    // No waiting: the order's screen follows it.
    const input = { ...wish, waitSeconds: 0, idempotencyKey };
    const { data, error } = await (esimId
      ? topUp({ variables: { input: { ...input, esimId } } })
      : purchase({ variables: { input } }));
    if (!data) throw error;
    return data.placed;
  }

  async function payFromWallet() {
    const placed = await withKey(`order:${plan.id}`, send);
    if (placed.order) go(`/orders/${placed.order.id}`);
    return placed;
  }

  const disabled = busy || quoting.loading;
  const isShort = wallet && Number(wallet.available.amount) < Number(total.amount);
  const takesCard = cards && !isFree && !plan.recurrence;
  return (
    <div className="stack">
      <PlanFacts plan={plan} country={country} topUp={Boolean(esimId)} />
      <div className="card">
        <dl className="facts">
          <dt>Price</dt>
          <dd>{plan.price.formatted}</dd>
          {quote?.promoCode && (
            <>
              <dt>Code {quote.promoCode}</dt>
              <dd className="accent">−{quote.discount.formatted}</dd>
            </>
          )}
          <dt>In your wallet</dt>
          <dd>{wallet?.available.formatted}</dd>
        </dl>
        <form
          className="promo"
          onSubmit={(event) => {
            event.preventDefault();
            setCode(String(new FormData(event.currentTarget).get("code")).trim());
          }}
        >
          <input
            name="code"
            aria-label="Promo code"
            placeholder="Promo code"
            autoCapitalize="characters"
            autoComplete="off"
            maxLength={40}
          />
          <button disabled={disabled}>Apply</button>
        </form>
      </div>
      <Problem message={quoting.error ? explain(quoting.error) : quote?.errors[0]?.message} />
      <Problem message={problem} />
      <div className="actions pay">
        <button
          className={takesCard && isShort ? "button soft" : "button"}
          disabled={disabled}
          onClick={() => run(payFromWallet)}
        >
          {isFree ? "Get it free" : `Pay ${total.formatted}`}
          {!isFree && <small>from wallet</small>}
        </button>
        {takesCard && (
          <button
            className={isShort ? "button" : "button soft"}
            disabled={disabled}
            onClick={() => run(() => startCardPayment({ ...wish, esimId }))}
          >
            Pay {total.formatted} <small>by card</small>
          </button>
        )}
      </div>
    </div>
  );
}
