import { skipToken, useQuery } from "@apollo/client/react";
import { useEffect, useState } from "react";
import { useAllPlaces } from "../api/places";
import { count, countryNames, GB } from "../format";
import { graphql } from "../gql";
import type { PlanFragment } from "../gql/graphql";
import { Balance } from "../parts/Balance";
import { Checkout } from "../parts/Checkout";
import { Header } from "../parts/Header";
import { Icon } from "../parts/Icon";
import { PlanList } from "../parts/PlanList";
import { Sheet } from "../parts/Sheet";
import { Empty, Pending } from "../parts/states";

const PlanTrip = graphql(`
  query PlanTrip($stops: [TripStop!]!) {
    planTrip(stops: $stops) { total { formatted } legs { stops package { ...Plan } } }
  }
`);

const MAX_STOPS = 8;
const DAYS = [...Array.from({ length: 30 }, (_, index) => index + 1), 45, 60, 90];
const GIGABYTES = [0.5, 1, 2, 3, 5, 10, 20];

type Stop = { country: string; days: number; gigabytes: number };
const NEW_STOP: Stop = { country: "", days: 5, gigabytes: 2 };

/** Kept for the tab's life, so that the trip is still there after one of its eSIMs is bought. */
function useStops() {
  const [stops, setStops] = useState<Stop[]>(
    () => JSON.parse(sessionStorage.getItem("trip") ?? "null") ?? [NEW_STOP],
  );
  useEffect(() => sessionStorage.setItem("trip", JSON.stringify(stops)), [stops]);
  return [stops, setStops] as const;
}

export function Trip() {
  const countries = useAllPlaces().data?.destinations ?? [];
  const [stops, setStops] = useStops();

  return (
    <>
      <Header title="Plan a trip">
        <Balance />
      </Header>
      <div className="stack">
        <p className="muted">List your stops in order. We find the cheapest eSIMs for them all.</p>
        <ol className="list">
          {stops.map((stop, index) => {
            const change = (part: Partial<Stop>) =>
              setStops(stops.with(index, { ...stop, ...part }));
            const name = `stop ${index + 1}`;
            return (
              <li key={index} className="stop">
                <select
                  aria-label={`Country of ${name}`}
                  value={stop.country}
                  onChange={({ target }) => change({ country: target.value })}
                >
                  <option value="">Where to?</option>
                  {countries.map(({ code, name }) => (
                    <option key={code} value={code}>
                      {name}
                    </option>
                  ))}
                </select>
                <select
                  aria-label={`Days at ${name}`}
                  value={stop.days}
                  onChange={({ target }) => change({ days: Number(target.value) })}
                >
                  {DAYS.map((days) => (
                    <option key={days} value={days}>
                      {count(days, "day")}
                    </option>
                  ))}
                </select>
                <select
                  aria-label={`Data at ${name}`}
                  value={stop.gigabytes}
                  onChange={({ target }) => change({ gigabytes: Number(target.value) })}
                >
                  {GIGABYTES.map((size) => (
                    <option key={size} value={size}>
                      {size} GB
                    </option>
                  ))}
                </select>
                <button
                  aria-label={`Remove ${name}`}
                  onClick={() => setStops(stops.toSpliced(index, 1))}
                >
                  <Icon name="cross" />
                </button>
              </li>
            );
          })}
        </ol>
        {stops.length < MAX_STOPS && (
          <button className="tile" onClick={() => setStops([...stops, NEW_STOP])}>
            <Icon name="plus" /> Add a stop
          </button>
        )}
        <Legs stops={stops.filter((stop) => stop.country)} />
      </div>
    </>
  );
}

function Legs({ stops }: { stops: Stop[] }) {
  const wanted = stops.map(({ gigabytes, ...stop }) => ({ ...stop, dataBytes: gigabytes * GB }));
  const options = { variables: { stops: wanted }, fetchPolicy: "cache-and-network" } as const;
  const query = useQuery(PlanTrip, stops.length ? options : skipToken);
  const [chosen, choose] = useState<PlanFragment>();
  if (!stops.length) return null;
  if (!query.data) return <Pending query={query} />;
  const trip = query.data.planTrip;
  if (!trip) {
    return (
      <Empty icon="route" title="No plans fit this trip">
        <p>Try fewer days or less data at a stop.</p>
      </Empty>
    );
  }
  const served = trip.legs.map((leg) => [...new Set(leg.stops.map((at) => stops[at]!.country))]);
  return (
    <>
      <section className="card feature funds" aria-label="Total" aria-live="polite">
        <small>Cheapest way, with {count(trip.legs.length, "eSIM")}</small>
        <b>{trip.total.formatted}</b>
      </section>
      <PlanList
        plans={trip.legs.map((leg) => leg.package)}
        caption={(_, index) => `For ${countryNames(served[index]!)}`}
        onChoose={choose}
      />
      {chosen && (
        <Sheet title={chosen.name} onClose={() => choose(undefined)}>
          <Checkout plan={chosen} />
        </Sheet>
      )}
    </>
  );
}
