import assert from "node:assert/strict";
import { test } from "node:test";
import { gql } from "@apollo/client";
import { Defer20220824Handler, GraphQL17Alpha9Handler } from "@apollo/client/incremental";
import { cacheExchange } from "@urql/exchange-graphcache";
import { Client, fetchExchange } from "@urql/core";
import { eventually } from "../support/processes.mjs";
import { apollo, bearer, GRAPHCACHE_KEYS, site, traveller } from "./site.mjs";

const HOME = `query Home {
  me { id esims { nodes {
    id
    ... on Esim @defer { usage(maxAgeSeconds: 0) { totalBytes stale } }
  } } }
}`;
// A subscriber may not see the supplier, and that error comes in a later part.
const GUARDED = "query Guarded { me { id esims { nodes { id ... on Esim @defer { provider { slug } } } } } }";

const withApollo = (Handler) => (token, query, show) => {
  const client = apollo(site.other, token, { incrementalHandler: new Handler() });
  const stream = client
    .watchQuery({ query: gql(query), errorPolicy: "all" })
    .subscribe(({ data, error, loading }) => show({ data, errors: error?.errors, done: !loading }));
  return () => stream.unsubscribe();
};

const withUrql = (exchanges) => (token, query, show) =>
  new Client({
    url: site.other,
    fetchOptions: { headers: bearer(token) },
    exchanges: [...exchanges(), fetchExchange],
  })
    .query(query, {})
    .subscribe(({ data, error, hasNext }) => show({ data, errors: error?.graphQLErrors, done: !hasNext }))
    .unsubscribe;

const CLIENTS = {
  "Apollo Client's GraphQL17Alpha9Handler": withApollo(GraphQL17Alpha9Handler),
  "Apollo Client's Defer20220824Handler": withApollo(Defer20220824Handler),
  urql: withUrql(() => []),
  "urql with Graphcache": withUrql(() => [cacheExchange({ keys: GRAPHCACHE_KEYS })]),
};

async function screensOf(t, watch, query) {
  const screens = [];
  t.after(watch((await traveller()).token, query, (screen) => screen.data && screens.push(screen)));
  await eventually(() => screens.at(-1)?.done, "the last part", 40);
  return screens;
}

for (const [name, watch] of Object.entries(CLIENTS)) {
  test(`@defer: ${name} draws at once, and fills in usage as each provider answers`, async (t) => {
    const { quick, slow } = await traveller();
    await site.control("POST", "/esimfly/faults", { kind: "delay", route: "usage", seconds: 2 });

    const screens = await screensOf(t, watch, HOME);

    const filled = ({ data }) => data.me.esims.nodes.filter(({ usage }) => usage).map(({ id }) => id);
    assert.deepEqual([...new Set(screens.map((each) => `${filled(each)}`))], ["", quick, `${slow},${quick}`]);
    const { data, errors } = screens.at(-1);
    assert.equal(errors, undefined);
    assert.ok(data.me.esims.nodes.every(({ usage }) => usage.totalBytes > 0 && !usage.stale));
  });

  test(`@defer: ${name} reads the errors of a later part`, async (t) => {
    const { data, errors } = (await screensOf(t, watch, GUARDED)).at(-1);

    assert.deepEqual(data.me.esims.nodes.map(({ provider }) => provider ?? null), [null, null]);
    assert.deepEqual(errors.map(({ extensions }) => extensions.code), ["FORBIDDEN", "FORBIDDEN"]);
  });
}
