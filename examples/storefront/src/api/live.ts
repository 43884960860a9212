import { useSubscription } from "@apollo/client/react";
import { useSyncExternalStore } from "react";
import { graphql } from "../gql";

const WalletUpdated = graphql(`
  subscription WalletUpdated {
    walletUpdated { id available { amount formatted } held { amount formatted } }
  }
`);

const EsimUpdated = graphql(`
  subscription EsimUpdated {
    esimUpdated { ...EsimState }
  }
`);

function onVisibilityChange(notify: () => void) {
  document.addEventListener("visibilitychange", notify);
  return () => document.removeEventListener("visibilitychange", notify);
}

/** Keeps the cache current, and so every screen. A hidden page gives its connections back. */
export function useLiveUpdates() {
  const skip = useSyncExternalStore(onVisibilityChange, () => document.hidden);
  useSubscription(WalletUpdated, { skip, ignoreResults: true });
  useSubscription(EsimUpdated, { skip, ignoreResults: true, errorPolicy: "all" });
}
