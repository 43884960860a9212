import { useQuery } from "@apollo/client/react";
import { useState } from "react";
import { graphql } from "../gql";
import type { EsimStateFragment, PlanFragment } from "../gql/graphql";
import { Checkout } from "./Checkout";
import { PlanList } from "./PlanList";
import { Sheet } from "./Sheet";
import { Empty, Pending } from "./states";

const TopUps = graphql(`
  query TopUps($id: ID!) {
    esim(id: $id) { id topUpPackages { ...Plan } }
  }
`);

export function TopUpSheet({ esim, onClose }: { esim: EsimStateFragment; onClose: () => void }) {
  const query = useQuery(TopUps, { variables: { id: esim.id }, fetchPolicy: "network-only" });
  const [chosen, choose] = useState<PlanFragment>();
  // Some eSIMs take any country's package. Offer those that work where this one does.
  const home = esim.purchasedPackage?.countries ?? [];
  const plans = query.data?.esim?.topUpPackages?.filter((plan) =>
    home.every((code) => plan.countries.includes(code)),
  );

  function content() {
    if (chosen) return <Checkout plan={chosen} esimId={esim.id} />;
    if (!plans) return <Pending query={query} />;
    if (!plans.length) return <Empty icon="sim" title="No top-up fits this eSIM now" />;
    return <PlanList plans={plans} onChoose={choose} topUps />;
  }

  return (
    <Sheet title="Top up" onClose={onClose}>
      {content()}
    </Sheet>
  );
}
