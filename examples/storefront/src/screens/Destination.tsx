import { useQuery } from "@apollo/client/react";
import { useState } from "react";
import { useAllPlaces } from "../api/places";
import { GB } from "../format";
import { graphql } from "../gql";
import type { PackageFilter, PlanFragment } from "../gql/graphql";
import { Balance } from "../parts/Balance";
import { Checkout } from "../parts/Checkout";
import { Header } from "../parts/Header";
import { PlanList } from "../parts/PlanList";
import { Sheet } from "../parts/Sheet";
import { Empty, Pending } from "../parts/states";

const Plans = graphql(`
  query Plans($filter: PackageFilter!) {
    packages(filter: $filter, first: 100) { nodes { ...Plan } }
  }
`);

const KINDS = {
  Local: { coverage: "LOCAL" },
  Regional: { coverage: "REGIONAL" },
  Global: { coverage: "GLOBAL" },
  "Pay as you go": { allowance: "PAY_AS_YOU_GO" },
} satisfies Record<string, PackageFilter>;
type Kind = keyof typeof KINDS;

type AtLeastProps = { what: string; unit: string; steps: number[]; onChange: (n: number) => void };

const AtLeast = ({ what, unit, steps, onChange }: AtLeastProps) => (
  <select aria-label={`Least ${what}`} onChange={(event) => onChange(Number(event.target.value))}>
    <option value={0}>Any {what}</option>
    {steps.map((step) => (
      <option key={step} value={step}>
        {step}+ {unit}
      </option>
    ))}
  </select>
);

/** The code is a country's, in capitals, or a region's slug. */
export function Destination({ code }: { code: string }) {
  const all = useAllPlaces().data;
  const place = [...(all?.destinations ?? []), ...(all?.regions ?? [])].find(
    (each) => each.code === code,
  );
  const country = /^[A-Z]{2}$/.test(code) ? code : undefined;
  const [kind, setKind] = useState<Kind>("Local");
  const [gigabytes, setGigabytes] = useState(0);
  const [days, setDays] = useState(0);
  const [bestOnly, setBestOnly] = useState(true);
  const [chosen, choose] = useState<PlanFragment>();

  const isMetered = kind === "Pay as you go";
  const filter: PackageFilter = {
    ...(country ? { countries: [country], ...KINDS[kind] } : { region: code }),
    ...(isMetered ? {} : { minDataBytes: gigabytes * GB, minValidityDays: days, bestOnly }),
  };
  const query = useQuery(Plans, { variables: { filter }, fetchPolicy: "cache-and-network" });
  // A pay-as-you-go fee buys no data, so it would mislead in a list of prices.
  const plans = query.data?.packages.nodes.filter(
    (plan) => (plan.allowance === "PAY_AS_YOU_GO") === isMetered,
  );

  function close() {
    choose(undefined);
    query.refetch().catch(() => {}); // the checkout may have met a new price
  }

  return (
    <>
      <Header title={place?.name ?? "Plans"} back="/explore">
        <Balance />
      </Header>
      <div className="stack">
        {country && (
          <div className="segments" role="group" aria-label="Kind of plan">
            {(Object.keys(KINDS) as Kind[]).map((each) => (
              <button key={each} aria-pressed={each === kind} onClick={() => setKind(each)}>
                {each}
              </button>
            ))}
          </div>
        )}
        <div className="filters" hidden={isMetered}>
          <AtLeast what="data" unit="GB" steps={[1, 3, 5, 10, 20]} onChange={setGigabytes} />
          <AtLeast what="length" unit="days" steps={[3, 7, 15, 30]} onChange={setDays} />
          <label>
            <input type="checkbox" checked={bestOnly} onChange={() => setBestOnly(!bestOnly)} />
            Best only
          </label>
        </div>
        {plans ? <PlanList plans={plans} onChoose={choose} /> : <Pending query={query} />}
        {plans?.length === 0 && <Empty icon="globe" title="No plans of this kind here" />}
      </div>
      {chosen && (
        <Sheet title={`eSIM for ${place?.name ?? code}`} onClose={close}>
          <Checkout plan={chosen} country={country} />
        </Sheet>
      )}
    </>
  );
}
