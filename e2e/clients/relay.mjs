import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { cp, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import relayCompiler from "relay-compiler";
import Relay from "relay-runtime";
import { ROOT } from "../support/processes.mjs";
import { bearer, site, traveller } from "./site.mjs";

/** Compiles relay/screens.js against the committed schema, and returns a loader of the results. */
async function compile(t) {
  const folder = await mkdtemp(join(tmpdir(), "esim-relay-"));
  t.after(() => rm(folder, { recursive: true }));
  await cp(`${import.meta.dirname}/relay`, `${folder}/src`, { recursive: true });
  await writeFile(`${folder}/schema.graphql`, await readFile(`${ROOT}/schema.graphql`));
  const config = { src: "src", schema: "schema.graphql", language: "javascript", eagerEsModules: false };
  await writeFile(`${folder}/relay.config.json`, JSON.stringify(config));
  await promisify(execFile)(relayCompiler, [], { cwd: folder, env: { FORCE_NO_WATCHMAN: "1" } });
  return (name) => createRequire(`${folder}/`)(`./src/__generated__/${name}.graphql.js`);
}

test("relay-compiler takes the schema, and Relay pages, refetches by id and mutates", async (t) => {
  const [compiled, { id, token, quick, slow }] = await Promise.all([compile(t), traveller()]);
  const network = Relay.Network.create(async ({ text }, variables) => {
    const response = await fetch(site.pair, {
      method: "POST",
      headers: { "content-type": "application/json", ...bearer(token) },
      body: JSON.stringify({ query: text, variables }),
    });
    return response.json();
  });
  const environment = new Relay.Environment({ network });
  const run = (name, variables) => Relay.fetchQuery(environment, compiled(name), variables).toPromise();

  const { me } = await run("screensHomeQuery", {});
  assert.match(me.wallet.available.formatted, /^\$/);
  const esims = () => environment.lookup(Relay.getSelector(compiled("screens_esims"), me)).data.esims;
  await run("screensMoreEsimsQuery", { id, first: 1, after: esims().pageInfo.endCursor });
  assert.deepEqual(esims().edges.map(({ node }) => node.id), [slow, quick]);
  assert.equal(esims().pageInfo.hasNextPage, false);

  await new Promise((onCompleted, onError) => {
    const variables = { input: { esimId: slow, nickname: "Nara" } };
    const mutation = compiled("screensRenameMutation");
    Relay.commitMutation(environment, { mutation, variables, onCompleted, onError });
  });
  assert.equal(esims().edges[0].node.nickname, "Nara");
});
