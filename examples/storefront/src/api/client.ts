import { ApolloClient, ApolloLink, HttpLink, InMemoryCache } from "@apollo/client";
import { CombinedGraphQLErrors, ServerError } from "@apollo/client/errors";
import { GraphQL17Alpha9Handler } from "@apollo/client/incremental";
import { SetContextLink } from "@apollo/client/link/context";
import { ErrorLink } from "@apollo/client/link/error";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { RetryLink } from "@apollo/client/link/retry";
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils.js";
import { defer, repeat, retry } from "rxjs";
import { forgetToken, token } from "./demo";

// Each stream begins with the current state, so opening it again is all that recovery takes.
const reopen = new ApolloLink((operation, forward) =>
  defer(() => forward(operation)).pipe(retry({ delay: 2000 }), repeat({ delay: 2000 })),
);

// Mutations too: an order has an idempotency key, and the others are safe to repeat.
const resend = new RetryLink({ attempts: { max: 3 } });

const renewToken = new ErrorLink(({ error, operation, forward }) => {
  const refused = CombinedGraphQLErrors.is(error)
    ? error.errors.some(({ extensions }) => extensions?.code === "UNAUTHENTICATED")
    : ServerError.is(error) && error.statusCode === 401;
  if (!refused) return;
  forgetToken();
  return forward(operation);
});

const authorize = new SetContextLink(async () => ({
  headers: { authorization: `Bearer ${await token()}` },
}));

// Not crypto.subtle, which a phone lacks when it opens the dev server over plain HTTP.
const persist = new PersistedQueryLink({
  sha256: (query) => bytesToHex(sha256(utf8ToBytes(query))),
  useGETForHashedQueries: true,
});

export const client = new ApolloClient({
  link: ApolloLink.from([
    ApolloLink.split(({ operationType }) => operationType === "subscription", reopen, resend),
    renewToken,
    authorize,
    // Subscriptions go as they are: by POST, and back as a multipart response.
    ApolloLink.split(({ operationType }) => operationType !== "subscription", persist),
    new HttpLink({ uri: "/graphql" }),
  ]),
  incrementalHandler: new GraphQL17Alpha9Handler(), // for @defer
  cache: new InMemoryCache({
    typePolicies: {
      Money: { merge: true },
      PurchasedPackage: { merge: true },
    },
  }),
});
