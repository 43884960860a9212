import assert from "node:assert/strict";
import { test } from "node:test";
import { gql } from "@apollo/client";
import { Client, fetchExchange } from "@urql/core";
import { createClient as createSseClient } from "graphql-sse";
import { createClient } from "graphql-ws";
import WebSocket from "ws";
import { eventually } from "../support/processes.mjs";
import { apollo, bearer, mutate, newSubscriber, site, traveller } from "./site.mjs";

const MULTIPART = "multipart/mixed;subscriptionSpec=1.0, application/json";

const TRANSPORTS = {
  "Apollo multipart"(url, token, query, sink) {
    const client = apollo(url, token);
    const stream = client.subscribe({ query: gql(query) }).subscribe(({ data, error }) => {
      if (error) sink.error(error);
      else if (!client.sent.at(-1).type.startsWith("multipart/mixed")) sink.error(client.sent);
      else sink.next({ data });
    });
    return () => stream.unsubscribe();
  },
  "graphql-ws"(url, token, query, sink) {
    const client = createClient({
      url: url.replace("http", "ws"),
      webSocketImpl: WebSocket,
      connectionParams: bearer(token),
      retryAttempts: 0,
    });
    return client.subscribe({ query }, { ...sink, complete() {} });
  },
  "graphql-sse"(url, token, query, sink) {
    const client = createSseClient({ url, headers: bearer(token), retryAttempts: 0 });
    return client.subscribe({ query }, { ...sink, complete() {} });
  },
  "urql's fetchSubscriptions": (url, token, query, sink) => withUrql(url, bearer(token), query, sink),
  "urql's fetchSubscriptions, multipart only": (url, token, query, sink) =>
    withUrql(url, { ...bearer(token), accept: MULTIPART }, query, sink),
};

function withUrql(url, headers, query, sink) {
  const options = { url, fetchSubscriptions: true, fetchOptions: { headers } };
  return new Client({ ...options, exchanges: [fetchExchange] })
    .subscription(query, {})
    .subscribe(({ data, error }) => (error ? sink.error(error) : sink.next({ data }))).unsubscribe;
}

/** Subscribes until the test ends. The function returned waits for the newest event to match. */
function follow(t, transport, url, token, field) {
  let newest, failure;
  const close = TRANSPORTS[transport](url, token, `subscription { event: ${field} }`, {
    next: ({ data, errors }) => (errors ? (failure = errors) : (newest = data.event)),
    error: (cause) => (failure = cause),
  });
  t.after(close);
  return (matches) =>
    eventually(() => (assert.ifError(failure), newest && matches(newest) && newest), matches, 20);
}

const DIRECTIONS = {
  "from a worker of the pair to another process": () => [site.pair, site.other],
  "from another process to a worker of the pair": () => [site.other, site.pair],
};

for (const transport of Object.keys(TRANSPORTS)) {
  test(`${transport}: an order settles on the two-worker gateway`, async (t) => {
    const { token, credit, buy } = await newSubscriber(site.pair);
    await credit("50");
    const placed = await buy("esimdatastore", 0);
    assert.equal(placed.status, "PENDING");

    const field = `orderUpdated(orderId: "${placed.id}") { status esim { installation { activationCode } } }`;
    const order = await follow(t, transport, site.pair, token, field)((o) => o.status === "COMPLETED");
    assert.match(order.esim.installation.activationCode, /^LPA:1\$/);
  });

  for (const [direction, ends] of Object.entries(DIRECTIONS)) {
    test(`${transport}: each change arrives fresh, ${direction}`, async (t) => {
      const [changedOn, heardOn] = ends();
      const { token, client, credit, buy } = await newSubscriber(changedOn);

      // The ledger comes through a loader, which would repeat itself if events shared one.
      const field = "walletUpdated { balance { amount } transactions { nodes { id } } }";
      const wallet = follow(t, transport, heardOn, token, field);
      for (const [entries, balance] of ["0.00", "10.00", "20.00", "30.00"].entries()) {
        if (entries) await credit("10");
        const event = await wallet((each) => each.balance.amount === balance);
        assert.equal(event.transactions.nodes.length, entries);
      }

      const esims = follow(t, transport, heardOn, token, "esimUpdated { nickname status actions }");
      const esimId = (await buy("esimtech", 30)).esim.id;
      await esims(({ actions }) => actions.includes("SUSPEND"));
      await mutate(client, "renameEsim", { esimId, nickname: "Kyoto" });
      await esims(({ nickname }) => nickname === "Kyoto");
      await mutate(client, "suspendEsim", { esimId });
      await esims(({ status, actions }) => status === "SUSPENDED" && actions.includes("RESUME"));
    });
  }
}

test("every client outlasts a heartbeat that comes before the first event", async (t) => {
  const { token, credit, buy } = await newSubscriber(site.other);
  const streams = Object.keys(TRANSPORTS).map((transport) =>
    follow(t, transport, site.other, token, "esimUpdated { id }"),
  );

  // This one is opened last, so the others have had their heartbeat when it gets its own.
  const query = new URLSearchParams({ query: "subscription { esimUpdated { id } }" });
  const { body } = await fetch(`${site.other}?${query}`, {
    headers: { ...bearer(token), accept: MULTIPART },
  });
  for await (const chunk of body) if (Buffer.from(chunk).toString().endsWith(" ")) break;

  await credit("50");
  const { esim } = await buy("esimtech", 30);
  for (const stream of streams) await stream(({ id }) => id === esim.id);
});

test("graphql-sse also runs queries and mutations, and reads their errors", async () => {
  const { id, token } = await traveller();
  const client = createSseClient({ url: site.pair, headers: bearer(token), retryAttempts: 0 });
  async function only(query) {
    const results = [];
    for await (const result of client.iterate({ query })) results.push(result);
    assert.equal(results.length, 1);
    return results[0];
  }

  assert.deepEqual(await only("{ me { id } }"), { data: { me: { id } } });
  const renamed = await only('mutation { renameEsim(input: { esimId: "x" }) { errors { code } } }');
  assert.deepEqual(renamed.data.renameEsim.errors, [{ code: "INVALID_INPUT" }]);
  assert.equal((await only("{ nothing }")).errors[0].extensions.code, "GRAPHQL_VALIDATION_FAILED");
});
