// The libraries that apps use, against `serve` on PostgreSQL and Redis. The files in clients/ hold
// the tests, and are run from here so that they share one set of gateways.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { after, before, test } from "node:test";
import { promisify } from "node:util";
import { openSite, site } from "./clients/site.mjs";
import { stopAll } from "./support/processes.mjs";

const LIBRARIES = ["apollo", "subscriptions", "defer", "graphcache", "relay", "federation"];

before(openSite);
after(stopAll);

test("graphql-http's server audit passes every check", async () => {
  const audit = `${import.meta.dirname}/audit.mjs`;
  const { stdout } = await promisify(execFile)("node", [audit, site.pair]);
  const [, passed, total] = stdout.match(/(\d+) of (\d+)/).map(Number);
  assert.equal(passed, total);
  assert.ok(total >= 61, stdout);
});

for (const name of LIBRARIES) await import(`./clients/${name}.mjs`);
