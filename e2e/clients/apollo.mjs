import assert from "node:assert/strict";
import { test } from "node:test";
import { ApolloClient, gql, InMemoryCache } from "@apollo/client";
import { BatchHttpLink } from "@apollo/client/link/batch-http";
import { apollo, bearer, newSubscriber, site, traveller } from "./site.mjs";

test("Apollo Client registers a persisted query once, then sends its hash by GET", async () => {
  const query = gql`query Places { destinations { code fromPrice { formatted } } }`;
  const steps = (client) =>
    client.sent.map(({ method, text }) => `${method} ${text ? "text" : "hash"}`).join(", ");

  const first = apollo(site.pair);
  const { data } = await first.query({ query });
  assert.ok(data.destinations.some(({ code }) => code === "JP"));
  assert.equal(steps(first), "GET hash, POST text");

  // A hash and its text often reach different workers, so what one learns all must know.
  for (const url of [site.pair, site.pair, site.pair, site.other]) {
    const later = apollo(url);
    assert.deepEqual((await later.query({ query })).data, data);
    assert.equal(steps(later), "GET hash");
  }
});

test("Apollo Client keeps subscribers apart behind one hash, and reads error codes", async () => {
  const query = gql`query Me { me { id } }`;
  const [one, two] = [await newSubscriber(site.pair), await newSubscriber(site.pair)];
  const me = async (client) => (await client.query({ query })).data.me.id;

  assert.notEqual(await me(one.client), await me(two.client));
  await assert.rejects(me(apollo(site.pair, "not-a-token")), (error) => {
    assert.equal(error.errors[0].extensions.code, "UNAUTHENTICATED");
    return true;
  });
});

function batching(token) {
  const sizes = [];
  const link = new BatchHttpLink({
    uri: site.pair,
    headers: bearer(token),
    fetch: (url, options) => (sizes.push(JSON.parse(options.body).length), fetch(url, options)),
  });
  return Object.assign(new ApolloClient({ link, cache: new InMemoryCache() }), { sizes });
}

const outcomes = async (client, texts) =>
  (await Promise.allSettled(texts.map((text) => client.query({ query: gql(text) })))).map(
    ({ value, reason }) => value?.data ?? reason.errors?.[0].extensions.code ?? reason,
  );

test("BatchHttpLink sends ten operations in one request, and each fails alone", async () => {
  const { id, token } = await traveller();
  const client = batching(token);
  const mine = Array.from({ length: 8 }, (_, n) => `query Me${n} { me { id } }`);

  assert.deepEqual(await outcomes(client, [...mine, "{ apiKeys { __typename } }", "{ nothing }"]), [
    ...mine.map(() => ({ me: { __typename: "Subscriber", id } })),
    "FORBIDDEN",
    "GRAPHQL_VALIDATION_FAILED",
  ]);
  assert.deepEqual(client.sizes, [10]);
});

test("BatchHttpLink reads the code of a refusal of the whole batch", async () => {
  const page = (name) => `query ${name} { me { esims(first: 100) { nodes { installation { qrCode } } } } }`;
  const costly = ["A", "B", "C"].map(page);
  const { token } = await traveller();

  assert.deepEqual(await outcomes(batching(token), costly), Array(3).fill("COST_LIMIT_EXCEEDED"));
  assert.deepEqual(await outcomes(batching("expired"), costly), Array(3).fill("UNAUTHENTICATED"));
});
