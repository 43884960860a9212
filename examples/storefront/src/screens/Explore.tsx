import { useQuery } from "@apollo/client/react";
import { useState } from "react";
import { count } from "../format";
import { graphql } from "../gql";
import { Balance } from "../parts/Balance";
import { Flag } from "../parts/Flag";
import { Icon } from "../parts/Icon";
import { Empty, Pending } from "../parts/states";

export const Destinations = graphql(`
  query Destinations {
    destinations { code name packageCount fromPrice { formatted } }
  }
`);

export function Explore() {
  const query = useQuery(Destinations);
  const [search, setSearch] = useState("");
  const wanted = search.trim().toLowerCase();
  const found = query.data?.destinations
    .filter(
      ({ code, name }) => name.toLowerCase().includes(wanted) || code.toLowerCase() === wanted,
    )
    .toSorted((a, b) => a.name.localeCompare(b.name));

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
        <label className="search">
          <Icon name="search" />
          <input
            type="search"
            aria-label="Destination"
            placeholder="Where to?"
            value={search}
            onChange={(event) => setSearch(event.target.value)}
          />
        </label>
      </header>
      {!found && <Pending query={query} />}
      {found?.length === 0 && <Empty icon="globe" title="No destination matches" />}
      <ul className="list">
        {found?.map(({ code, name, packageCount, fromPrice }) => (
          <li key={code}>
            <a className="row" href={`#/explore/${code}`}>
              <Flag countries={[code]} />
              <span className="grow">
                <strong>{name}</strong> <small>{count(packageCount, "plan")}</small>
              </span>{" "}
              <span className="end">
                <small>from</small> <strong className="accent">{fromPrice.formatted}</strong>
              </span>
            </a>
          </li>
        ))}
      </ul>
    </>
  );
}
