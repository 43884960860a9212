import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { launch, newPage, serveAssets } from "./support/browser.mjs";
import { startCluster } from "./support/cluster.mjs";
import { open, result, run, type } from "./support/graphiql.mjs";
import { startDemo, stopAll } from "./support/processes.mjs";

let browser, env, demo;

before(async () => {
  env = { ESIM_GRAPHIQL_ASSETS: await serveAssets() };
  demo = await startDemo({ env });
  browser = await launch();
});
after(async () => {
  await browser?.close();
  await stopAll();
});

const PROOFS = {
  Browse: (data) => data.packages.nodes.length === 5,
  Search: (data) => data.places[0].code === "ID" && data.packages.nodes.length > 0,
  Trip: (data) => data.planTrip.legs.length > 1,
  Buy: (data) => data.purchaseEsim.order.status === "COMPLETED",
  HomeScreen: (data) => data.me.esims.nodes.length === 6,
  TopUp: (data) => data.topUpEsim.order.esim.usage.totalBytes === 6 * 2 ** 30,
  Suspend: (data) => data.suspendEsim.esim.status === "SUSPENDED",
  Resume: (data) => data.resumeEsim.esim.status === "ACTIVE",
  Refund: (data) => data.refundOrder.order.refund.status === "COMPLETED",
  Subscribe: (data) => data.esimUpdated.nickname === "Work phone",
  Operator: (data) => data.providers.length === 7 && data.unassignedEsims.totalCount > 0,
};

test("in a fresh browser, the first press of Play runs the first tab", async () => {
  const page = await newPage(browser);
  await open(page, demo.url);
  await page.getByRole("button", { name: /^Execute query/ }).click();
  const { data, errors } = await result(page);
  assert.equal(errors, undefined);
  assert.ok(Object.values(PROOFS)[0](data));
});

test("every tab of the demo runs as it is, forwards and then backwards", async () => {
  const page = await newPage(browser);
  await open(page, demo.url);
  const tabs = await page.locator(".graphiql-tab-button").allInnerTexts();
  assert.deepEqual(tabs, Object.keys(PROOFS));

  for (const tab of [...tabs, ...tabs.toReversed()]) {
    const { data, errors } = await run(page, tab);
    assert.equal(errors, undefined, tab);
    assert.deepEqual(Object.values(data)[0].errors ?? [], [], tab);
    assert.ok(PROOFS[tab](data), `${tab}: ${JSON.stringify(data)}`);
  }
  await page.getByRole("button", { name: "Show Documentation Explorer" }).click();
  await page.locator(".graphiql-doc-explorer").getByText("Mutation", { exact: true }).waitFor();
  assert.deepEqual(page.crashes, []);
});

test("the subscription shows what is done in a second window", async () => {
  const [listening, acting] = [await newPage(browser), await newPage(browser)];
  await Promise.all([open(listening, demo.url), open(acting, demo.url)]);
  await run(listening, "Subscribe");

  for (const [tab, status] of [
    ["Resume", "ACTIVE"],
    ["Suspend", "SUSPENDED"],
    ["Resume", "ACTIVE"],
  ]) {
    await run(acting, tab);
    await result(listening, ({ data }) => data.esimUpdated.status === status);
  }
});

test("edits outlive a reload, and a restarted demo is not spoiled by them", async () => {
  const page = await newPage(browser);
  await open(page, demo.url);
  await run(page, "Suspend");
  await type(page, "query", "query Mine { me { name } }");
  await page.waitForFunction(() =>
    Object.entries(sessionStorage).some(
      ([key, text]) => key.endsWith("tabState") && /Mine/.test(text),
    ),
  );
  await open(page, demo.url);
  assert.deepEqual(await run(page), { data: { me: { name: "Sample Traveller" } } });

  await demo.stop();
  demo = await startDemo({ port: new URL(demo.url).port, env });
  await open(page, demo.url);
  assert.ok(PROOFS.Suspend((await run(page, "Suspend")).data));
});

test("a real gateway's page signs in only with typed headers, and stores none", async () => {
  const { serve, operatorKey } = await startCluster();
  const page = await newPage(browser);
  await open(page, await serve(env));
  assert.ok((await run(page)).data.destinations);

  await type(page, "query", "subscription Funds { walletUpdated { id } }");
  await page.locator(".graphiql-tab-button", { hasText: "Funds" }).waitFor();
  assert.match(JSON.stringify(await run(page)), /UNAUTHENTICATED/);

  await type(page, "headers", JSON.stringify({ Authorization: `Bearer ${operatorKey}` }));
  await type(page, "query", "query Suppliers { providers { slug } }");
  await page.locator(".graphiql-tab-button", { hasText: "Suppliers" }).waitFor();
  assert.equal((await run(page)).data.providers.length, 7);

  await page.waitForFunction(() => /Suppliers/.test(localStorage["graphiql:tabState"]));
  const stored = await page.evaluate(() => JSON.stringify([localStorage, sessionStorage]));
  assert.ok(!stored.includes(operatorKey), stored);
});

test("the page names the files that are missing or altered, and what to do", async () => {
  const page = await newPage(browser);
  const altered = { body: "window.ran = true", headers: { "Access-Control-Allow-Origin": "*" } };
  await page.route("**/graphiql.min.css", (route) => route.abort());
  await page.route("**/graphiql.min.js", (route) => route.fulfill(altered));
  await page.goto(demo.url);

  const message = await page.getByRole("alert").innerText();
  for (const part of ["graphiql.min.css", "graphiql.min.js", "ESIM_GRAPHIQL_ASSETS"]) {
    assert.ok(message.includes(part), message);
  }
  assert.equal(await page.evaluate(() => window.ran), undefined);
  assert.deepEqual(page.crashes, []);
});
