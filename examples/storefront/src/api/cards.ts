import { useMutation, useQuery } from "@apollo/client/react";
import { graphql } from "../gql";
import type { StartCardPaymentInput } from "../gql/graphql";
import { go } from "../route";
import { withKey } from "./idempotency";

const CardOptions = graphql(`
  query CardOptions {
    cardPaymentOptions { publishableKey walletDeposits }
  }
`);

const StartCardPayment = graphql(`
  mutation StartCardPayment($input: StartCardPaymentInput!) {
    startCardPayment(input: $input) { errors { message } payment { id } }
  }
`);

/** Nothing where the shop takes no cards. */
export const useCardOptions = () => useQuery(CardOptions).data?.cardPaymentOptions;

/** Fixes the price and opens the payment's screen. No card is touched yet. */
export function useStartCardPayment() {
  const [start] = useMutation(StartCardPayment);
  return async (wish: Omit<StartCardPaymentInput, "idempotencyKey">) => {
    const { data } = await withKey(`card:${JSON.stringify(wish)}`, (idempotencyKey) =>
      start({ variables: { input: { ...wish, idempotencyKey } } }),
    );
    const started = data?.startCardPayment;
    if (started?.payment) go(`/${wish.walletAmount ? "deposits" : "payments"}/${started.payment.id}`);
    return started;
  };
}
