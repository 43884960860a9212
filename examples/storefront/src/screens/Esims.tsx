import { useQuery } from "@apollo/client/react";
import { esimName } from "../format";
import { graphql } from "../gql";
import { Balance } from "../parts/Balance";
import { EsimSummary } from "../parts/EsimSummary";
import { Header } from "../parts/Header";
import { Empty, Pending } from "../parts/states";

const MyEsims = graphql(`
  query MyEsims {
    me { id esims(first: 50) { nodes { ...EsimBasics ...EsimUsage @defer } } }
  }
`);

export function Esims() {
  // The list draws at once, and each usage bar fills in as its provider answers.
  // A provider that is down spoils only its own eSIMs' usage, so partial data is worth showing.
  const query = useQuery(MyEsims, { fetchPolicy: "cache-and-network", errorPolicy: "all" });
  const esims = query.data?.me?.esims.nodes;

  return (
    <>
      <Header title="My eSIMs">
        <Balance />
      </Header>
      {!esims && <Pending query={query} />}
      {esims?.length === 0 && (
        <Empty icon="sim" title="No eSIMs yet">
          <p>Your first one takes a few seconds.</p>
          <a className="button" href="#/explore">
            Choose a destination
          </a>
        </Empty>
      )}
      <ul className="stack">
        {esims?.map((esim) => (
          <li key={esim.id}>
            <a className="card" href={`#/esims/${esim.id}`}>
              <EsimSummary esim={esim} title={esimName(esim)} />
            </a>
          </li>
        ))}
      </ul>
    </>
  );
}
