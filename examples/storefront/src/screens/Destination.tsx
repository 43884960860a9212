import { useQuery } from "@apollo/client/react";
import { useState } from "react";
import { graphql } from "../gql";
import type { PlanFragment } from "../gql/graphql";
import { Balance } from "../parts/Balance";
import { Checkout } from "../parts/Checkout";
import { Header } from "../parts/Header";
import { PlanList } from "../parts/PlanList";
import { Sheet } from "../parts/Sheet";
import { Empty, Pending } from "../parts/states";
import { Destinations } from "./Explore";

const Plans = graphql(`
  query Plans($country: String!) {
    packages(filter: { countries: [$country] }, sort: PRICE, first: 100) { nodes { ...Plan } }
  }
`);

const KINDS = ["Local", "Regional", "Pay as you go"] as const;

function kindOf(plan: PlanFragment): (typeof KINDS)[number] {
  if (plan.allowance === "PAY_AS_YOU_GO") return "Pay as you go";
  return plan.countries.length === 1 ? "Local" : "Regional";
}

export function Destination({ code }: { code: string }) {
  const place = useQuery(Destinations).data?.destinations.find((each) => each.code === code);
  const query = useQuery(Plans, { variables: { country: code }, fetchPolicy: "cache-and-network" });
  const [kind, setKind] = useState<string>(KINDS[0]);
  const [chosen, choose] = useState<PlanFragment>();
  const plans = query.data?.packages.nodes.filter((plan) => kindOf(plan) === kind);

  function close() {
    choose(undefined);
    query.refetch().catch(() => {}); // the checkout may have met a new price
  }

  return (
    <>
      <Header title={place?.name ?? "Plans"} back="/explore">
        <Balance />
      </Header>
      <div className="segments" role="group" aria-label="Kind of plan">
        {KINDS.map((each) => (
          <button key={each} aria-pressed={each === kind} onClick={() => setKind(each)}>
            {each}
          </button>
        ))}
      </div>
      {plans ? <PlanList plans={plans} onChoose={choose} /> : <Pending query={query} />}
      {plans?.length === 0 && <Empty icon="globe" title="No plans of this kind here" />}
      {chosen && (
        <Sheet title={`eSIM for ${place?.name ?? code}`} onClose={close}>
          <Checkout plan={chosen} />
        </Sheet>
      )}
    </>
  );
}
