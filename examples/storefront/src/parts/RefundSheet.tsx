import { useMutation, useQuery } from "@apollo/client/react";
import { useAction } from "../api/action";
import { graphql } from "../gql";
import { go } from "../route";
import { Sheet } from "./Sheet";
import { Empty, Pending, Problem } from "./states";

const RefundQuote = graphql(`
  query RefundQuote($id: ID!) {
    esim(id: $id) {
      id
      orders(first: 100) {
        nodes { id kind payment price { formatted } refundable { formatted } }
      }
    }
  }
`);

const Refund = graphql(`
  mutation Refund($orderId: ID!) {
    refundOrder(input: { orderId: $orderId, waitSeconds: 0 }) {
      errors { message }
      order { ...OrderState }
    }
  }
`);

export function RefundSheet({ esimId, onClose }: { esimId: string; onClose: () => void }) {
  const query = useQuery(RefundQuote, { variables: { id: esimId }, fetchPolicy: "no-cache" });
  const [refund] = useMutation(Refund);
  const { run, busy, problem } = useAction();
  const purchase = query.data?.esim?.orders.nodes.find(({ kind }) => kind === "PURCHASE");

  async function confirm(orderId: string) {
    const asked = (await refund({ variables: { orderId } })).data?.refundOrder;
    if (asked?.order) go(`/orders/${orderId}`);
    return asked;
  }

  function content() {
    if (!purchase) return <Pending query={query} />;
    if (!purchase.refundable) return <Empty icon="undo" title="It can no longer be refunded" />;
    return (
      <div className="stack">
        <p className="muted">A refund ends this eSIM for good. Some networks keep a small fee.</p>
        <dl className="card facts">
          <dt>You paid</dt>
          <dd>{purchase.price.formatted}</dd>
          <dt>Back to your {purchase.payment === "CARD" ? "card" : "wallet"}</dt>
          <dd>{purchase.refundable.formatted}</dd>
        </dl>
        <Problem message={problem} />
        <button className="button" disabled={busy} onClick={() => run(() => confirm(purchase.id))}>
          Refund {purchase.refundable.formatted}
        </button>
      </div>
    );
  }

  return (
    <Sheet title="Refund this eSIM?" onClose={onClose}>
      {content()}
    </Sheet>
  );
}
