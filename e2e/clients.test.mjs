// The libraries that apps use, against `serve` on PostgreSQL and Redis.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import { after, before, test } from "node:test";
import { promisify } from "node:util";
import { ApolloClient, gql, HttpLink, InMemoryCache } from "@apollo/client";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { createClient } from "graphql-ws";
import WebSocket from "ws";
import { startCluster } from "./support/cluster.mjs";
import { eventually, stopAll } from "./support/processes.mjs";

// Which of `pair`'s two workers takes a connection is chance. `other` is certainly another process.
let cluster, pair, other;

before(async () => {
  cluster = await startCluster();
  [pair, other] = await Promise.all([cluster.serve({ workers: 2 }), cluster.serve()]);
  const stocked = gql`{ providers { packageCount } }`;
  for (const url of [pair, other]) {
    await eventually(async () => {
      const { data } = await apollo(url, cluster.operatorKey).query({ query: stocked });
      return data.providers.every(({ packageCount }) => packageCount);
    });
  }
});
after(stopAll);

/** `client.sent` lists its requests. */
function apollo(uri, token) {
  const sent = [];
  const persist = new PersistedQueryLink({
    sha256: (query) => createHash("sha256").update(query).digest("hex"),
    useGETForHashedQueries: true,
  });
  const http = new HttpLink({
    uri,
    headers: token ? { authorization: `Bearer ${token}` } : {},
    async fetch(url, options) {
      const response = await fetch(url, options);
      const text = Boolean(options.body && JSON.parse(options.body).query);
      sent.push({ method: options.method, text, type: response.headers.get("content-type") });
      return response;
    },
  });
  const client = new ApolloClient({ link: persist.concat(http), cache: new InMemoryCache() });
  return Object.assign(client, { sent });
}

async function mutate(client, name, input, selection = "") {
  const type = `${name[0].toUpperCase()}${name.slice(1)}Input`;
  const mutation = gql`mutation ($input: ${type}!) {
    payload: ${name}(input: $input) { errors { code message } ${selection} }
  }`;
  const { payload } = (await client.mutate({ mutation, variables: { input } })).data;
  assert.deepEqual(payload.errors, []);
  return payload;
}

async function newSubscriber(url) {
  const operator = apollo(url, cluster.operatorKey);
  const { subscriber } = await mutate(operator, "createSubscriber", {}, "subscriber { id }");
  const whose = { subscriberId: subscriber.id };
  const { token } = await mutate(operator, "createSubscriberToken", whose, "token");
  const client = apollo(url, token);
  return {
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
      connectionParams: { authorization: `Bearer ${token}` },
      retryAttempts: 0,
    });
    return client.subscribe({ query }, { ...sink, complete() {} });
  },
};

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

test("graphql-http's server audit passes every check", async () => {
  const { stdout } = await promisify(execFile)("node", [`${import.meta.dirname}/audit.mjs`, pair]);
  const [, passed, total] = stdout.match(/(\d+) of (\d+)/).map(Number);
  assert.equal(passed, total);
  assert.ok(total >= 61, stdout);
});

test("Apollo Client registers a persisted query once, then sends its hash by GET", async () => {
  const query = gql`query Places { destinations { code fromPrice { formatted } } }`;
  const steps = (client) =>
    client.sent.map(({ method, text }) => `${method} ${text ? "text" : "hash"}`).join(", ");

  const first = apollo(pair);
  const { data } = await first.query({ query });
  assert.ok(data.destinations.some(({ code }) => code === "JP"));
  assert.equal(steps(first), "GET hash, POST text");

  // A hash and its text often reach different workers, so what one learns all must know.
  for (const url of [pair, pair, pair, other]) {
    const later = apollo(url);
    assert.deepEqual((await later.query({ query })).data, data);
    assert.equal(steps(later), "GET hash");
  }
});

test("Apollo Client keeps subscribers apart behind one hash, and reads error codes", async () => {
  const query = gql`query Me { me { id } }`;
  const [one, two] = [await newSubscriber(pair), await newSubscriber(pair)];
  const me = async (client) => (await client.query({ query })).data.me.id;

  assert.notEqual(await me(one.client), await me(two.client));
  await assert.rejects(me(apollo(pair, "not-a-token")), (error) => {
    assert.equal(error.errors[0].extensions.code, "UNAUTHENTICATED");
    return true;
  });
});

for (const transport of Object.keys(TRANSPORTS)) {
  test(`${transport}: an order settles on the two-worker gateway`, async (t) => {
    const { token, credit, buy } = await newSubscriber(pair);
    await credit("50");
    const placed = await buy("esimdatastore", 0);
    assert.equal(placed.status, "PENDING");

    const field = `orderUpdated(orderId: "${placed.id}") { status esim { installation { activationCode } } }`;
    const order = await follow(t, transport, pair, token, field)((o) => o.status === "COMPLETED");
    assert.match(order.esim.installation.activationCode, /^LPA:1\$/);
  });

  for (const [direction, ends] of Object.entries({
    "from a worker of the pair to another process": () => [pair, other],
    "from another process to a worker of the pair": () => [other, pair],
  })) {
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
