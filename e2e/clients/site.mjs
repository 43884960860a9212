// The gateways that the client tests share, and the steps that they all take.
import assert from "node:assert/strict";
import { createHash, randomUUID } from "node:crypto";
import { ApolloClient, gql, HttpLink, InMemoryCache } from "@apollo/client";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { startCluster } from "../support/cluster.mjs";
import { eventually } from "../support/processes.mjs";

/** Which of `pair`'s two workers takes a connection is chance. `other` is another process. */
export const site = {};

export async function openSite() {
  const { serve, operatorKey, control } = await startCluster();
  const settings = {
    ESIM_USAGE_FLOOR_SECONDS: "0",
    ESIM_USAGE_DEADLINE_SECONDS: "30",
    // Their reads would use up a fault that a test has armed for its own.
    ESIM_FLEET_SYNC_SECONDS: "0",
    ESIM_USAGE_REFRESH_SECONDS: "0",
  };
  const [pair, other] = await Promise.all([serve({ workers: 2, ...settings }), serve(settings)]);
  Object.assign(site, { pair, other, operatorKey, control });
  const stocked = gql`{ providers { packageCount } }`;
  for (const url of [pair, other]) {
    await eventually(async () => {
      const { data } = await apollo(url, operatorKey).query({ query: stocked });
      return data.providers.every(({ packageCount }) => packageCount);
    });
  }
}

export const bearer = (token) => ({ authorization: `Bearer ${token}` });

// As in the client guide: a type is kept by its id, if it has one.
export const GRAPHCACHE_KEYS = new Proxy({}, { get: () => (data) => data.id ?? null });

/** `client.sent` lists its requests. */
export function apollo(uri, token, options = {}) {
  const sent = [];
  const persist = new PersistedQueryLink({
    sha256: (query) => createHash("sha256").update(query).digest("hex"),
    useGETForHashedQueries: true,
  });
  const http = new HttpLink({
    uri,
    headers: token ? bearer(token) : {},
    async fetch(url, options) {
      const response = await fetch(url, options);
      const text = Boolean(options.body && JSON.parse(options.body).query);
      sent.push({ method: options.method, text, type: response.headers.get("content-type") });
      return response;
    },
  });
  const link = persist.concat(http);
  const client = new ApolloClient({ link, cache: new InMemoryCache(), ...options });
  return Object.assign(client, { sent });
}

export async function mutate(client, name, input, selection = "") {
  const type = `${name[0].toUpperCase()}${name.slice(1)}Input`;
  const mutation = gql`mutation ($input: ${type}!) {
    payload: ${name}(input: $input) { errors { code message } ${selection} }
  }`;
  const { payload } = (await client.mutate({ mutation, variables: { input } })).data;
  assert.deepEqual(payload.errors, []);
  return payload;
}

export async function newSubscriber(url) {
  const operator = apollo(url, site.operatorKey);
  const { subscriber } = await mutate(operator, "createSubscriber", {}, "subscriber { id }");
  const whose = { subscriberId: subscriber.id };
  const { token } = await mutate(operator, "createSubscriberToken", whose, "token");
  const client = apollo(url, token);
  return {
    id: subscriber.id,
    token,
    client,
    credit: (amount) =>
      mutate(operator, "creditWallet", { ...whose, amount, idempotencyKey: randomUUID() }),
    async buy(provider, waitSeconds) {
      const query = gql`query ($provider: String) {
        packages(filter: { provider: $provider, countries: ["JP"] }, first: 1) { nodes { id } }
      }`;
      const [{ id }] = (await operator.query({ query, variables: { provider } })).data.packages
        .nodes;
      const input = { packageId: id, idempotencyKey: randomUUID(), waitSeconds };
      return (await mutate(client, "purchaseEsim", input, "order { id status esim { id } }")).order;
    },
  };
}

let made;

/** One subscriber with an eSIM from each of two providers, for the tests that change nothing. */
export function traveller() {
  made ??= (async () => {
    const subscriber = await newSubscriber(site.other);
    await subscriber.credit("100");
    const quick = await subscriber.buy("esimtech", 30);
    const slow = await subscriber.buy("esimfly", 30);
    return { ...subscriber, quick: quick.esim.id, slow: slow.esim.id, order: quick.id };
  })();
  return made;
}
