import { useQuery, useSubscription } from "@apollo/client/react";
import { graphql } from "../gql";
import type { OrderStateFragment } from "../gql/graphql";
import { Outcome, type Stage } from "../parts/Outcome";
import { Pending } from "../parts/states";

const OrderById = graphql(`
  query OrderById($id: ID!) {
    order(id: $id) { ...OrderState }
  }
`);

const OrderUpdated = graphql(`
  subscription OrderUpdated($id: ID!) {
    orderUpdated(orderId: $id) { ...OrderState }
  }
`);

type Progress = { stage: Stage; title: string; detail?: string };

const progress = (stage: Stage, title: string, detail?: string): Progress => ({
  stage,
  title,
  detail,
});

function progressOf(order: OrderStateFragment): Progress {
  const { kind, status, failure, refund, price } = order;
  const back = order.payment === "CARD" ? "on its way back to your card" : "back in your wallet";
  switch (refund?.status) {
    case "PENDING":
    case "NEEDS_REVIEW":
      return progress("waiting", "Refund on its way", "You can leave this screen.");
    case "COMPLETED":
      return progress("done", "Refunded", `${refund.amount?.formatted} is ${back}.`);
    case "FAILED":
      return progress("failed", "Not refunded", refund.failure?.message);
  }
  const topUp = kind === "TOP_UP";
  switch (status) {
    case "PENDING":
      return progress("waiting", topUp ? "Adding your data" : "Preparing your eSIM", "One moment.");
    case "UNCONFIRMED":
    case "NEEDS_REVIEW":
      return progress("waiting", "Checking with the network", "There is no need to order again.");
    case "COMPLETED":
      return progress(
        "done",
        topUp ? "Data added" : "Your eSIM is ready",
        `You paid ${price.formatted}.`,
      );
    case "FAILED":
      return progress("failed", "Nothing was charged", failure?.message);
  }
}

export function Order({ id }: { id: string }) {
  const query = useQuery(OrderById, { variables: { id }, errorPolicy: "all" });
  const order = query.data?.order;
  const shown = order && progressOf(order);
  // Its events land in the cache, where the query sees them.
  useSubscription(OrderUpdated, {
    variables: { id },
    skip: shown?.stage !== "waiting",
    errorPolicy: "all",
  });
  if (!order || !shown) return <Pending query={query} />;

  const { stage, title, detail } = shown;
  const esim = order.refund?.status === "COMPLETED" ? null : order.esim;
  return (
    <Outcome
      stage={stage}
      title={title}
      next={esim ? [`/esims/${esim.id}`, "Open the eSIM"] : ["/explore", "Back to destinations"]}
    >
      {order.purchasedPackage?.name}
      <br />
      {detail}
    </Outcome>
  );
}
