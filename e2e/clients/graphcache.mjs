import assert from "node:assert/strict";
import { test } from "node:test";
import { Client, fetchExchange } from "@urql/core";
import { cacheExchange } from "@urql/exchange-graphcache";
import { relayPagination } from "@urql/exchange-graphcache/extras";
import { eventually } from "../support/processes.mjs";
import { bearer, GRAPHCACHE_KEYS, site, traveller } from "./site.mjs";

const HOME = `query Home($after: String) {
  me {
    id
    wallet { id balance { amount } }
    esims(first: 1, after: $after) {
      edges { cursor node { id nickname purchasedPackage { price { amount } } usage { totalBytes } } }
      pageInfo { hasNextPage endCursor }
    }
  }
}`;
const RENAME = `mutation Rename($input: RenameEsimInput!) {
  renameEsim(input: $input) { esim { id nickname } errors { code } }
}`;

test("Graphcache joins pages, and a mutation updates the screen with no new query", async (t) => {
  const { token, quick, slow } = await traveller();
  const warn = t.mock.method(console, "warn");
  let requests = 0;
  const client = new Client({
    url: site.pair,
    fetchOptions: { headers: bearer(token) },
    fetch: (...request) => (requests++, fetch(...request)),
    exchanges: [
      cacheExchange({ keys: GRAPHCACHE_KEYS, resolvers: { Subscriber: { esims: relayPagination() } } }),
      fetchExchange,
    ],
  });

  let screen;
  const shown = () => screen.me.esims.edges.map(({ node }) => node);
  t.after(client.query(HOME, {}).subscribe(({ data }) => (screen = data)).unsubscribe);
  await eventually(() => screen, "the first page");
  await client.query(HOME, { after: screen.me.esims.pageInfo.endCursor }, { requestPolicy: "network-only" });
  assert.deepEqual(shown().map(({ id }) => id), [slow, quick]);

  const { error } = await client.mutation(RENAME, { input: { esimId: quick, nickname: "Osaka" } });
  assert.equal(error, undefined);
  await eventually(() => shown()[1].nickname === "Osaka", "the new nickname");
  assert.equal(requests, 3);
  assert.deepEqual(warn.mock.calls.map((call) => call.arguments), []);
});
