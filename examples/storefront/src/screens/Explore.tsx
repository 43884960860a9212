import { useQuery } from "@apollo/client/react";
import { useState } from "react";
import { useAllPlaces } from "../api/places";
import { count } from "../format";
import { graphql } from "../gql";
import type { PlaceRowFragment, PlanFragment } from "../gql/graphql";
import { Balance } from "../parts/Balance";
import { Checkout } from "../parts/Checkout";
import { Flag } from "../parts/Flag";
import { Icon } from "../parts/Icon";
import { PhoneCheck } from "../parts/PhoneCheck";
import { PlanList } from "../parts/PlanList";
import { SearchBox } from "../parts/SearchBox";
import { Sheet } from "../parts/Sheet";
import { Empty, Pending } from "../parts/states";
import { useSettled } from "../typing";

const Search = graphql(`
  query Search($text: String!, $plans: Boolean!) {
    places(search: $text, first: 8) { ...PlaceRow }
    packages(filter: { search: $text, bestOnly: true }, first: 10) @include(if: $plans) {
      nodes { ...Plan }
    }
  }
`);

type Place = Omit<PlaceRowFragment, "kind" | "__typename"> & Partial<Pick<PlaceRowFragment, "kind">>;

const placeFlag = ({ kind, code }: Place) => <Flag countries={kind === "REGION" ? [] : [code]} />;

const PlaceList = ({ places }: { places: Place[] }) => (
  <ul className="list">
    {places.map((place) => (
      <li key={place.code}>
        <a className="row" href={`#/explore/${place.code}`}>
          {placeFlag(place)}
          <span className="grow">
            <strong>{place.name}</strong>{" "}
            <small>
              {[place.matchedName, count(place.packageCount, "plan")].filter(Boolean).join(" · ")}
            </small>
          </span>{" "}
          <span className="end">
            <small>from</small> <strong className="accent">{place.fromPrice.formatted}</strong>
          </span>
        </a>
      </li>
    ))}
  </ul>
);

export function Explore() {
  const [text, setText] = useState("");
  const search = useSettled(text.trim());
  return (
    <>
      <header className="hero">
        <div className="header">
          <span className="brand">
            <Icon name="sim" /> Travel eSIM
          </span>
          <Balance />
        </div>
        <h1>Land connected.</h1>
        <p>Mobile data for wherever you go next.</p>
        <SearchBox
          label="Destination"
          hint="Bali, Europe, Japan 5 GB…"
          value={text}
          onChange={setText}
        />
      </header>
      {search ? <Results text={search} /> : <Directory />}
    </>
  );
}

function Results({ text }: { text: string }) {
  // Who types a size or a length wants a plan, and not only a place.
  const query = useQuery(Search, { variables: { text, plans: /\d|unlimited/i.test(text) } });
  const found = query.loading ? query.previousData : query.data;
  const [chosen, choose] = useState<PlanFragment>();
  if (!found) return <Pending query={query} />;
  const plans = found.packages?.nodes ?? [];
  if (!found.places.length && !plans.length) {
    return <Empty icon="globe" title="No destination matches" />;
  }
  return (
    <div className="stack">
      <PlaceList places={found.places} />
      {plans.length > 0 && <h2 className="section">Best offers</h2>}
      <PlanList plans={plans} onChoose={choose} caption={(plan) => plan.name} />
      {chosen && (
        <Sheet title={chosen.name} onClose={() => choose(undefined)}>
          <Checkout plan={chosen} />
        </Sheet>
      )}
    </div>
  );
}

function Directory() {
  const query = useAllPlaces();
  const [showsRegions, showRegions] = useState(false);
  if (!query.data) return <Pending query={query} />;
  const { featuredPlaces, regions, destinations } = query.data;
  return (
    <div className="stack">
      <ul className="featured" aria-label="Featured">
        {featuredPlaces.map((place) => (
          <li key={place.code}>
            <a className="card" href={`#/explore/${place.code}`}>
              {placeFlag(place)}
              <strong>{place.name}</strong> <small>from {place.fromPrice.formatted}</small>
            </a>
          </li>
        ))}
      </ul>
      <PhoneCheck />
      <div className="segments" role="group" aria-label="Kind of place">
        <button aria-pressed={!showsRegions} onClick={() => showRegions(false)}>
          Countries
        </button>
        <button aria-pressed={showsRegions} onClick={() => showRegions(true)}>
          Regions
        </button>
      </div>
      <PlaceList places={showsRegions ? regions : destinations} />
    </div>
  );
}
