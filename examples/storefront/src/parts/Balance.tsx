import { useQuery } from "@apollo/client/react";
import { graphql } from "../gql";
import { Icon } from "./Icon";

const Funds = graphql(`
  query Funds {
    me { id wallet { id available { amount formatted } } }
  }
`);

export const useWallet = () => useQuery(Funds).data?.me?.wallet;

export function Balance() {
  const available = useWallet()?.available.formatted;
  if (!available) return null;
  return (
    <a className="balance" href="#/wallet" aria-label={`Balance ${available}`}>
      <Icon name="wallet" />
      {available}
    </a>
  );
}
