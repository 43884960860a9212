// The home screen and the catalogue on DataLoader, pg and ioredis, for both of the Node.js rivals.

import { createSecretKey } from "node:crypto";
import DataLoader from "dataloader";
import { GraphQLError } from "graphql";
import Redis from "ioredis";
import jwt from "jsonwebtoken";
import pg from "pg";

const { env } = process;
// Given as text, the secret would be turned into a key on every request.
const secret = createSecretKey(Buffer.from(env.ESIM_TOKEN_SECRET));
const freshMs = Number(env.ESIM_USAGE_FRESH_SECONDS) * 1000;
const redis = new Redis(env.ESIM_REDIS_URL);
const pool = new pg.Pool({ connectionString: env.ESIM_DATABASE_URL, max: 10, idleTimeoutMillis: 0 });
pg.types.setTypeParser(pg.types.builtins.INT8, Number);

export const typeDefs = `#graphql
  scalar ByteCount
  type Query { me: Subscriber, packages(filter: PackageFilter, first: Int = 20): PackageConnection! }
  type Subscriber { id: ID!, name: String, email: String, wallet: Wallet!, esims(first: Int = 20): EsimConnection! }
  type Wallet { balance: Money!, available: Money! }
  type Money { amount: String!, currency: String! }
  type EsimConnection { nodes: [Esim!]! }
  type Esim { id: ID!, iccid: String!, nickname: String, status: String!, package: Package, usage: Usage! }
  type Usage {
    usedBytes: ByteCount, totalBytes: ByteCount, remainingBytes: ByteCount
    expiresAt: String, fetchedAt: String!, stale: Boolean!
  }
  input PackageFilter { countries: [String!], minDataBytes: ByteCount, minValidityDays: Int }
  type PackageConnection { nodes: [Package!]!, pageInfo: PageInfo! }
  type PageInfo { hasNextPage: Boolean! }
  type Package {
    id: ID!, name: String!, allowance: String!, dataBytes: ByteCount, validityDays: Int
    countries: [String!]!, price: Money!
  }
`;

// A named statement is prepared once on each connection.
const statement = (name, text) => async (...values) => (await pool.query({ name, text, values })).rows;

const subscribers = statement("subscribers", "SELECT id, name, email FROM subscribers WHERE id = ANY($1)");
const wallets = statement(
  "wallets",
  "SELECT subscriber_id, currency, balance_minor, held_minor FROM wallets WHERE subscriber_id = ANY($1)",
);
const esims = statement(
  "esims",
  `SELECT id, subscriber_id, iccid, nickname, status, package, revision
   FROM esims WHERE subscriber_id = ANY($1) ORDER BY id DESC`,
);
const packages = statement(
  "packages",
  `SELECT id, name, allowance, data_bytes AS "dataBytes", validity_days AS "validityDays",
          countries, price_minor, currency
   FROM rival_packages
   WHERE countries @> $1
     AND (allowance = 'UNLIMITED' OR coalesce(data_bytes, 0) >= $2)
     AND (allowance = 'PAY_AS_YOU_GO' OR coalesce(validity_days, 0) >= $3)
   ORDER BY price_minor, id LIMIT $4`,
);

const rowsBy = (column, select) =>
  new DataLoader(async (keys) => {
    const groups = new Map(keys.map((key) => [key, []]));
    for (const row of await select(keys)) groups.get(row[column]).push(row);
    return [...groups.values()];
  });

const money = (minor, currency) => ({ amount: (minor / 100).toFixed(2), currency });
const moment = (text) => text.replace("Z", "+00:00");

export const resolvers = {
  Query: {
    me: async (_, __, context) => (await context.subscribers.load(context.subscriberId))[0],
    async packages(_, { filter, first }) {
      const { countries = [], minDataBytes = 0, minValidityDays = 0 } = filter ?? {};
      const rows = await packages(countries, minDataBytes, minValidityDays, first + 1);
      for (const row of rows) row.price = money(row.price_minor, row.currency);
      return { nodes: rows.slice(0, first), pageInfo: { hasNextPage: rows.length > first } };
    },
  },
  Subscriber: {
    async wallet({ id }, _, context) {
      const [{ balance_minor: balance, held_minor: held, currency }] = await context.wallets.load(id);
      return { balance: money(balance, currency), available: money(balance - held, currency) };
    },
    esims: async ({ id }, { first }, context) => ({ nodes: (await context.esims.load(id)).slice(0, first) }),
  },
  Esim: {
    package(esim) {
      const { id, offer, price } = JSON.parse(esim.package);
      return {
        id,
        name: offer.name,
        allowance: offer.allowance,
        dataBytes: offer.data_bytes,
        validityDays: offer.validity_days,
        countries: offer.countries ?? [],
        price: money(price.minor, price.currency),
      };
    },
    async usage({ id, revision }, _, context) {
      const cached = await context.samples.load(`${env.ESIM_REDIS_PREFIX}:usage:${id}:${revision}`);
      const { reading, fetched_at: fetchedAt } = JSON.parse(cached);
      return {
        usedBytes: reading.used_bytes,
        totalBytes: reading.total_bytes,
        remainingBytes: Math.max(reading.total_bytes - reading.used_bytes, 0),
        expiresAt: moment(reading.expires_at),
        fetchedAt: moment(fetchedAt),
        stale: Date.now() - Date.parse(fetchedAt) > freshMs,
      };
    },
  },
};

function authenticate(header = "") {
  try {
    return jwt.verify(header.replace("Bearer ", ""), secret, { algorithms: ["HS256"], issuer: "esim-gateway" }).sub;
  } catch {
    throw new GraphQLError("The token is not valid.", { extensions: { http: { status: 401 } } });
  }
}

export const contextFor = (authorization) => ({
  subscriberId: authenticate(authorization),
  subscribers: rowsBy("id", subscribers),
  wallets: rowsBy("subscriber_id", wallets),
  esims: rowsBy("subscriber_id", esims),
  samples: new DataLoader((keys) => redis.mget(keys)),
});
