import { useMutation, useQuery, useSubscription } from "@apollo/client/react";
import { useEffect, useState } from "react";
import { useAction } from "../api/action";
import { useCardOptions } from "../api/cards";
import { SIMULATED_STRIPE_KEY } from "../api/demo";
import { graphql } from "../gql";
import { StripeForm, TestCardForm } from "../parts/CardForm";
import { Header } from "../parts/Header";
import { Outcome } from "../parts/Outcome";
import { Pending, Problem } from "../parts/states";

graphql(`
  fragment PaymentState on CardPayment {
    id
    status
    clientSecret
    amount { formatted }
    failure { message }
    order { id }
  }
`);

const PaymentById = graphql(`
  query PaymentById($id: ID!) {
    cardPayment(id: $id) { ...PaymentState }
  }
`);

const PaymentUpdated = graphql(`
  subscription PaymentUpdated($id: ID!) {
    cardPaymentUpdated(paymentId: $id) { ...PaymentState }
  }
`);

const CancelPayment = graphql(`
  mutation CancelPayment($id: ID!) {
    cancelCardPayment(input: { paymentId: $id }) { errors { message } payment { ...PaymentState } }
  }
`);

/** The gateway places the order itself once the card is authorized. This screen only watches. */
export function Payment({ id, deposit }: { id: string; deposit?: boolean }) {
  const options = useCardOptions();
  const [confirmed, setConfirmed] = useState(false);
  const query = useQuery(PaymentById, { variables: { id } });
  const [cancel] = useMutation(CancelPayment, { variables: { id } });
  const { run, busy, problem } = useAction();
  const payment = query.data?.cardPayment;
  const isOpen = payment?.status === "AWAITING_PAYER" || payment?.status === "AUTHORIZED";
  useSubscription(PaymentUpdated, { variables: { id }, skip: !isOpen, errorPolicy: "all" });

  const orderId = payment?.order?.id;
  useEffect(() => {
    if (orderId) location.replace(`#/orders/${orderId}`);
  }, [orderId]);

  function onAuthorized() {
    setConfirmed(true);
    query.refetch().catch(() => {}); // which has the gateway ask Stripe now, webhook or not
  }

  if (!payment || !options) return <Pending query={query} />;
  const amount = payment.amount.formatted;
  if (payment.status === "CANCELED" && !orderId) {
    return (
      <Outcome stage="failed" title="Nothing was charged" next={["/explore", "Back to the shop"]}>
        {payment.failure?.message}
      </Outcome>
    );
  }
  if (payment.status === "PAID" && !orderId) {
    return (
      <Outcome stage="done" title="Payment received" next={["/wallet", "Open the wallet"]}>
        You paid {amount}.
      </Outcome>
    );
  }
  if (confirmed || payment.status !== "AWAITING_PAYER") {
    return (
      <Outcome stage="waiting" title="Confirming your payment">
        You can leave this screen.
      </Outcome>
    );
  }

  const { publishableKey } = options;
  const { clientSecret } = payment;
  const Form = publishableKey === SIMULATED_STRIPE_KEY ? TestCardForm : StripeForm;
  return (
    <>
      <Header title="Pay by card" />
      <div className="stack">
        <section className="card feature funds" aria-label="Total">
          <small>Total</small>
          <b>{amount}</b>
          <small>
            {deposit ? "It goes into your wallet." : "Your card is charged only on delivery."}
          </small>
        </section>
        {clientSecret ? (
          <Form {...{ publishableKey, clientSecret, amount, onAuthorized }} />
        ) : (
          <div className="skeleton" role="status" aria-label="Loading" />
        )}
        <Problem message={problem} />
        <button
          className="link"
          disabled={busy}
          onClick={() => run(async () => (await cancel()).data?.cancelCardPayment)}
        >
          Cancel this payment
        </button>
      </div>
    </>
  );
}
