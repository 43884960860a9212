import { createServer } from "node:http";
import { useGraphQlJit } from "@envelop/graphql-jit";
import { createSchema, createYoga } from "graphql-yoga";
import { contextFor, resolvers, typeDefs } from "./screens.js";

const yoga = createYoga({
  schema: createSchema({ typeDefs, resolvers }),
  plugins: [useGraphQlJit()],
  context: ({ req }) => contextFor(req.headers.authorization),
});

createServer(yoga).listen(Number(process.env.PORT), "127.0.0.1");
