import { useQuery } from "@apollo/client/react";
import { useEffect } from "react";
import { useAction } from "../api/action";
import { useCardOptions, useStartCardPayment } from "../api/cards";
import { date } from "../format";
import { graphql } from "../gql";
import { Header } from "../parts/Header";
import { Empty, Pending, Problem } from "../parts/states";

const Ledger = graphql(`
  query Ledger {
    me {
      id
      wallet {
        id
        available { amount currency formatted }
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
          <Deposit currency={wallet.available.currency} />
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

/** Only where the operator has switched deposits on. */
function Deposit({ currency }: { currency: string }) {
  const options = useCardOptions();
  const startCardPayment = useStartCardPayment();
  const { run, busy, problem } = useAction();
  if (!options?.walletDeposits) return null;
  const label = `Amount in ${currency}`;
  return (
    <>
      <form
        className="card promo"
        onSubmit={(event) => {
          event.preventDefault();
          const walletAmount = String(new FormData(event.currentTarget).get("amount"));
          void run(() => startCardPayment({ walletAmount }));
        }}
      >
        <input
          name="amount"
          type="number"
          inputMode="decimal"
          min="0"
          step="any"
          aria-label={label}
          placeholder={label}
          required
        />
        <button disabled={busy}>Add by card</button>
      </form>
      <Problem message={problem} />
    </>
  );
}
