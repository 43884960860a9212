import assert from "node:assert/strict";
import { test } from "node:test";
import { ApolloGateway, IntrospectAndCompose, RemoteGraphQLDataSource } from "@apollo/gateway";
import { ApolloServer } from "@apollo/server";
import { ApolloServerPluginInlineTraceDisabled } from "@apollo/server/plugin/disabled";
import { startStandaloneServer } from "@apollo/server/standalone";
import { buildSubgraphSchema } from "@apollo/subgraph";
import { parse } from "graphql";
import { bearer, newSubscriber, site, traveller } from "./site.mjs";

// Nothing here may reach Apollo's servers: no usage reports, and no metrics about the gateway.
process.env.APOLLO_TELEMETRY_DISABLED = "true";
for (const name of ["APOLLO_KEY", "APOLLO_GRAPH_REF"]) delete process.env[name];

// A team's own subgraph: it refers to each of our entities, and adds a field to one.
const HELP_DESK = parse(`
  extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@shareable"])

  type Query { tickets: TicketConnection! }
  type TicketConnection { nodes: [Ticket!]!, pageInfo: PageInfo! }
  type PageInfo @shareable {
    hasNextPage: Boolean!, hasPreviousPage: Boolean!, startCursor: String, endCursor: String
  }
  type Ticket { subscriber: Subscriber, esim: Esim, package: Package, order: Order, wallet: Wallet }

  type Subscriber @key(fields: "id") { id: ID!, openTickets: Int! }
  type Esim @key(fields: "id", resolvable: false) { id: ID! }
  type Package @key(fields: "id", resolvable: false) { id: ID! }
  type Order @key(fields: "id", resolvable: false) { id: ID! }
  type Wallet @key(fields: "id", resolvable: false) { id: ID! }
`);
const TICKETS = `{ tickets { nodes {
  subscriber { createdAt } esim { iccid } package { name } order { status } wallet { held { amount } }
} } }`;

async function serve(t, options, context) {
  const server = new ApolloServer({ ...options, stopOnTerminationSignals: false });
  t.after(() => server.stop());
  return (await startStandaloneServer(server, { listen: { host: "127.0.0.1", port: 0 }, context })).url;
}

async function ask(url, token, query) {
  const headers = { "content-type": "application/json", ...bearer(token) };
  return (await fetch(url, { method: "POST", headers, body: JSON.stringify({ query }) })).json();
}

test("@apollo/gateway composes us with another subgraph, and each caller sees their own", async (t) => {
  const { token } = await traveller();
  const ids = "{ me { id wallet { id } orders { nodes { id purchasedPackage { packageId } esim { id } } } } }";
  const { me } = (await ask(site.other, token, ids)).data;
  const nodes = me.orders.nodes.map((order) => ({
    order,
    esim: order.esim,
    package: { id: order.purchasedPackage.packageId },
    subscriber: me,
    wallet: me.wallet,
  }));
  const resolvers = { Query: { tickets: () => ({ nodes }) }, Subscriber: { openTickets: () => 2 } };
  const helpDesk = await serve(t, {
    schema: buildSubgraphSchema({ typeDefs: HELP_DESK, resolvers }),
    plugins: [ApolloServerPluginInlineTraceDisabled()],
  });

  const references = []; // how many entities each request to us asks for
  const gateway = new ApolloGateway({
    supergraphSdl: new IntrospectAndCompose({
      subgraphs: [
        { name: "esim", url: site.other },
        { name: "help-desk", url: helpDesk },
      ],
    }),
    buildService: ({ name, url }) =>
      new RemoteGraphQLDataSource({
        url,
        willSendRequest({ request, context }) {
          if (context.authorization) request.http.headers.set("authorization", context.authorization);
          if (name === "esim") references.push(request.variables?.representations?.length);
        },
      }),
  });
  const url = await serve(t, { gateway }, ({ req }) => ({ authorization: req.headers.authorization }));

  assert.deepEqual(await ask(url, token, "{ me { id openTickets } }"), {
    data: { me: { id: me.id, openTickets: 2 } },
  });

  references.length = 0;
  const own = await ask(url, token, TICKETS);
  assert.equal(own.errors, undefined);
  assert.equal(own.data.tickets.nodes.length, 2);
  for (const ticket of own.data.tickets.nodes) {
    assert.ok(Object.values(ticket).every(Boolean), JSON.stringify(ticket));
    assert.equal(ticket.order.status, "COMPLETED");
  }
  assert.deepEqual(references, Array(5).fill(2));
  assert.deepEqual(await ask(url, site.operatorKey, TICKETS), own);

  // The catalogue is public, and the rest is nobody else's.
  const stranger = await ask(url, (await newSubscriber(site.other)).token, TICKETS);
  const hidden = { subscriber: null, esim: null, order: null, wallet: null };
  assert.deepEqual(stranger.data.tickets.nodes, own.data.tickets.nodes.map((each) => ({ ...each, ...hidden })));
});
