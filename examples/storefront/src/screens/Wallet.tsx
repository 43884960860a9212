import { useQuery } from "@apollo/client/react";
import { useEffect } from "react";
import { date } from "../format";
import { graphql } from "../gql";
import { Header } from "../parts/Header";
import { Empty, Pending } from "../parts/states";

const Ledger = graphql(`
  query Ledger {
    me {
      id
      wallet {
        id
        available { amount formatted }
        held { amount formatted }
        transactions(first: 50) { nodes { id description createdAt amount { amount formatted } } }
      }
    }
  }
`);

export function Wallet() {
  const query = useQuery(Ledger);
  const { refetch } = query;
  const wallet = query.data?.me?.wallet;
  // The subscription brings the figures, and a new figure means a new line in the ledger.
  useEffect(
    () => void refetch().catch(() => {}),
    [refetch, wallet?.available.amount, wallet?.held.amount],
  );

  return (
    <>
      <Header title="Wallet" />
      {wallet ? (
        <div className="stack">
          <section className="card feature funds" aria-label="Balance">
            <small>Available</small>
            <b>{wallet.available.formatted}</b>
            {Number(wallet.held.amount) > 0 && (
              <small>{wallet.held.formatted} held for orders</small>
            )}
          </section>
          {wallet.transactions.nodes.length === 0 && (
            <Empty icon="wallet" title="No payments yet" />
          )}
          <ul className="list">
            {wallet.transactions.nodes.map(({ id, description, createdAt, amount }) => (
              <li key={id} className="row">
                <span className="grow">
                  <strong>{description}</strong> <small>{date(createdAt)}</small>
                </span>
                <strong className={Number(amount.amount) > 0 ? "accent" : undefined}>
                  {amount.formatted}
                </strong>
              </li>
            ))}
          </ul>
        </div>
      ) : (
        <Pending query={query} />
      )}
    </>
  );
}
