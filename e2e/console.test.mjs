import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { after, afterEach, before, test } from "node:test";
import { holdNext, launch, PHONE } from "./support/browser.mjs";
import { confirm, find, Operator, settled, signIn } from "./support/console.mjs";
import { eventually, ROOT, startDemo, stopAll } from "./support/processes.mjs";

const HOSTILE = "<img src=x onerror=alert(1)>";
let browser, demo, operator, page;

before(async () => {
  demo = await startDemo();
  operator = new Operator(demo);
  browser = await launch();
});
afterEach(async () => {
  const [used, crashes] = [page, page?.crashes ?? []];
  page = null;
  await used?.context().close();
  assert.deepEqual(crashes, []);
});
after(async () => {
  await browser?.close();
  await stopAll();
});

const button = (name, within = page) => within.getByRole("button", { name, exact: true });
const link = (name) => page.getByRole("link", { name });
const region = (name) => page.getByRole("region", { name, exact: true });

async function control(method, path, body) {
  const response = await fetch(`${demo.sandbox}/${path}`, { method, body: JSON.stringify(body) });
  assert.ok(response.ok, path);
  return response.text();
}

async function visit(path) {
  await page.evaluate((hash) => {
    const shown = new Promise((resolve) => addEventListener("hashchange", resolve));
    location.hash = hash;
    return shown.then(() => {});
  }, `#/${path}`);
  await settled(page);
}

test("its types hold", () => {
  const tsc = [`${ROOT}/e2e/node_modules/typescript/bin/tsc`, "-p", `${ROOT}/app/console`];
  const { status, stdout, stderr } = spawnSync(process.execPath, tsc, { encoding: "utf8" });
  assert.equal(status, 0, stdout + stderr);
});

test("a READ key sees every screen, at phone width too, and can change nothing", async () => {
  const { secret } = await operator.newKey("READ");
  const { subscriber } = await operator.query('{ subscriber(externalId: "traveller") { id } }');
  page = await signIn(browser, demo, secret, PHONE);
  const tabs = ["prices", "rules", "off-sale", "promo-codes", "reports"].map(
    (t) => `catalogue/${t}`,
  );
  const screens = [
    "search",
    "search?text=sample",
    `subscriber/${subscriber.id}`,
    "review",
    ...tabs,
  ];

  for (const path of [...screens, "overview"]) {
    await visit(path);
    for (const row of await page.locator(".esim > summary").all()) await row.click();
    await page.locator(".esim > .stack:empty").first().waitFor({ state: "detached" });
    await settled(page);
    const offered = await page.getByRole("main").getByRole("button").allTextContents();
    const changes = offered.filter((label) => !["Show", "Show more", "Refresh"].includes(label));
    assert.deepEqual(changes, [], path);
    assert.deepEqual(await page.getByRole("alert").allTextContents(), [], path);
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), path);
  }
  const refusal = await page.evaluate(async (subscriberId) => {
    const { mutate } = await import("./api.js");
    return mutate("blockSubscriber", { subscriberId }).catch((error) => error.message);
  }, subscriber.id);
  assert.match(refusal, /Needs an API key with the SUPPORT or FINANCE scope/);
});

test("an order in review is settled, and double clicks do nothing twice", async () => {
  page = await signIn(browser, demo, (await operator.newKey("FINANCE")).secret);
  await link(/1 order in review/).click();
  await page.getByText(/The purchase was sent to eSIMfly\. No clear answer came/).waitFor();
  await page.getByText("It now waits for a person.").waitFor();

  await button("It was delivered").click();
  await confirm(page, { ICCID: "8900000000000000000", Reason: "A guess" }, { refused: /no eSIM/ });
  await page.keyboard.press("Escape");
  await button("It was not delivered").dblclick();
  await page.getByLabel("Reason").fill("The provider's dashboard shows no such order.");
  await button("Confirm").dblclick();

  await page.getByText("No order needs review.").waitFor();
  assert.deepEqual(await operator.outcomes("resolveOrder"), ["OK", "NOT_FOUND"]);
  await find(page, "commuter");
  await link("Sample Commuter").click();
  await region("Wallet").getByText("$40.00").waitFor();
  await region("Orders").getByRole("link").click();
  await page.getByText("A person settled it as not carried out.").waitFor();
});

test("every other verdict on an order or a refund settles it", async () => {
  const { id: subscriberId } = await operator.customer({ name: "Vera Dict" });
  const read = async (id) =>
    (await operator.query(`{ order(id: "${id}") { status esim { iccid } refund { status } } }`))
      .order;
  async function buy(provider, search) {
    const { packages } = await operator.query(`{
      packages(filter: { provider: "${provider}", search: "${search}" }, first: 1) { nodes { id } }
    }`);
    const packageId = packages.nodes[0].id;
    const input = { subscriberId, packageId, idempotencyKey: crypto.randomUUID(), waitSeconds: 30 };
    return (await operator.mutate("purchaseEsim", input, "order { id }")).order.id;
  }
  async function strandedOrder() {
    await control("POST", "esimfly/faults", { kind: "server_error", route: "purchase" });
    await control("POST", "esimfly/faults", { kind: "no_funds", route: "purchase", times: null });
    const id = await buy("esimfly", "japan 1gb");
    await control("DELETE", "esimfly/faults");
    return id;
  }
  async function strandedRefund() {
    const orderId = await buy("esimtech", "Italy 3GB monthly");
    const route = "stopResumeSubsRecurringPackage";
    await control("POST", "esimtech/faults", { kind: "refuse", route });
    await operator.mutate("refundOrder", { orderId, waitSeconds: 30 });
    return orderId;
  }
  async function settle(id, label, values = {}) {
    await visit(`order/${id}`);
    await button(label).click();
    await confirm(page, { ...values, Reason: "Looked it up" });
    return read(id);
  }
  page = await signIn(browser, demo, (await operator.newKey("FINANCE")).secret);

  const [ICCID] = JSON.parse(await control("POST", "esimfly/esims", { count: 1 })).iccids;
  const delivered = await settle(await strandedOrder(), "It was delivered", { ICCID });
  assert.deepEqual([delivered.status, delivered.esim.iccid], ["COMPLETED", ICCID]);

  const retried = await strandedOrder();
  await settle(retried, "Try again");
  await eventually(async () => (await read(retried)).status === "COMPLETED");

  const denied = await settle(await strandedRefund(), "It was not refunded");
  const repaid = await settle(await strandedRefund(), "It was refunded");
  assert.deepEqual([denied.refund.status, repaid.refund.status], ["FAILED", "COMPLETED"]);
});

test("a disputed card payment is listed with its order, and is dismissed", async () => {
  const { id: subscriberId } = await operator.customer({ name: "Carla Back" });
  const { packages } = await operator.query(`{
    packages(filter: { provider: "esimfly", search: "japan 1gb" }, first: 1) { nodes { id } }
  }`);
  const input = { subscriberId, packageId: packages.nodes[0].id, idempotencyKey: "card" };
  const { id } = (await operator.mutate("startCardPayment", input, "payment { id }")).payment;
  const fields = "status attention processorReference order { id }";
  const read = async () =>
    (await operator.query(`{ cardPayment(id: "${id}") { ${fields} } }`)).cardPayment;
  const atStripe = `stripe/payments/${await eventually(async () => (await read()).processorReference)}`;
  await control("POST", `${atStripe}/pay`, { payment_method: "pm_card_visa" });
  await eventually(async () => (await read()).status === "PAID");
  await control("POST", `${atStripe}/change`, { action: "dispute" });
  await eventually(async () => (await read()).attention);

  page = await signIn(browser, demo, (await operator.newKey("FINANCE")).secret);
  await link(/1 card payment to look at/).click();
  const row = page.getByRole("row", { name: /The cardholder disputes it.*Carla Back/ });
  const toOrder = await row.getByRole("link", { name: "Order" }).getAttribute("href");
  assert.equal(toOrder, `#/order/${(await read()).order.id}`);
  await settled(page);
  await button("Dismiss", row).click();
  await confirm(page, { Reason: "Answered at Stripe" });
  await page.getByText("No card payment needs a look.").waitFor();
});

test("a wallet is debited and corrected, and an eSIM is terminated", async () => {
  const { id, esimId } = await operator.customer({ name: "Della Bit" });
  const read = () =>
    operator.query(`{
      subscriber(id: "${id}") { wallet { balance { amount } } } esim(id: "${esimId}") { status }
    }`);
  const cents = ({ subscriber }) => Math.round(subscriber.wallet.balance.amount * 100);
  const atFirst = await read();
  page = await signIn(browser, demo, (await operator.newKey("FINANCE", "SUPPORT")).secret);
  await visit(`subscriber/${id}`);

  await button("Debit").click();
  await confirm(page, { Amount: "500", Reason: "Pay-out" }, { refused: /./ });
  await confirm(page, { Amount: "10.25" });
  await button("Correct").click();
  await confirm(page, { Amount: "-60", Reason: "Chargeback" });
  await page.getByText("Chargeback", { exact: true }).waitFor();
  await page.locator(".esim > summary").click();
  await button("Terminate").click();
  await confirm(page, { Reason: "Fraud" });

  const atLast = await read();
  assert.deepEqual([cents(atFirst) - cents(atLast), atLast.esim.status], [7025, "TERMINATED"]);
});

test("a support case, from a name without its accent to a refund", async () => {
  const { id, iccid } = await operator.customer({ name: "Anna Müller", email: "anna@example.com" });
  page = await signIn(browser, demo, (await operator.newKey("SUPPORT", "SALES")).secret);

  await page.keyboard.press("/");
  await page.keyboard.type("muller\n");
  await link("Anna Müller").press("Enter");
  await page.locator(".esim > summary").press("Enter");
  await page.getByRole("meter", { name: "Data used" }).waitFor();
  await button("Install data").press("Enter");
  const qrCode = page.getByRole("img", { name: /^QR code/ });
  await qrCode.evaluate((image) => image.decode());

  await button("Suspend").press("Enter");
  await page.keyboard.type("Her phone was stolen\n");
  await page.getByText("Suspended by the operator.").waitFor();
  await settled(page);
  await button("Resume").click();
  await confirm(page, { Reason: "She found it" });
  await button("Suspend").waitFor();

  // The credit is booked but its answer is lost, so it is confirmed a second time.
  await button("Credit").click();
  await page.route("**/graphql", (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await confirm(page, { Amount: "5", Reason: "Goodwill" }, { refused: /did not answer/ });
  await confirm(page, {});
  await button("Refund", region("Orders")).click();
  await confirm(page, { Reason: "Her trip was cancelled" });
  await region("Orders").getByText("Refunded").waitFor();
  await region("Wallet").getByText("$55.00").waitFor();

  const log = await operator.query("{ auditLog(first: 6) { nodes { arguments } } }");
  const reasons = log.auditLog.nodes.map((entry) => entry.arguments.reason).filter(Boolean);
  assert.deepEqual(reasons, ["Her trip was cancelled", "She found it", "Her phone was stolen"]);
  await find(page, iccid.slice(-7));
  await region("eSIMs").getByRole("link").first().click();
  await link("Show all their eSIMs").waitFor();
  assert.ok(page.url().includes(id));
});

test("what a subscriber is called stays text, up to their erasure", async () => {
  const { id, esimId } = await operator.customer({ name: HOSTILE, externalId: HOSTILE });
  await operator.mutate("renameEsim", { esimId, nickname: HOSTILE });
  page = await signIn(browser, demo, demo.operatorKey);

  await find(page, HOSTILE);
  await link(HOSTILE).click();
  await page.getByRole("heading", { name: HOSTILE, exact: true }).waitFor();
  await page.locator(".esim > summary").click();
  await button("Top up").click();
  await page.getByRole("dialog", { name: `Top up ${HOSTILE}` }).waitFor();
  assert.equal(await page.locator("main img, dialog img").count(), 0);
  await confirm(page, { Reason: HOSTILE });
  await region("Orders").getByText("Top-up ·").waitFor();

  for (const label of ["Edit", "Block", "Unblock", "End sessions", "Erase"]) {
    await button(label).click();
    await confirm(page, { Reason: "Ticket 4711" });
  }
  await page.getByRole("heading", { name: "Erased subscriber" }).waitFor();
  assert.ok(page.url().includes(id));
});

test("the catalogue: a markup, hiding, a promo code and the report's downloads", async () => {
  page = await signIn(browser, demo, demo.operatorKey);
  await visit("catalogue/prices?place=JP");
  const row = region("5 GB").getByRole("row").nth(1);
  const name = await row.getByRole("cell").first().textContent();
  const same = page.getByRole("row").filter({ hasText: name }).first();

  await button("Markup", row).click();
  await confirm(page, { Markup: "100" });
  await same.getByText("50%").waitFor();
  await button("Hide", same).click();
  await confirm(page, {});
  await visit("catalogue/off-sale?reason=HIDDEN");
  await button("Put back").click();
  await confirm(page, {});
  await page.getByText("There are none.").waitFor();

  await link("Rules").click();
  await region("Markups").getByText("100%").waitFor();
  await button("Add a rule").click();
  await confirm(page, { Country: "Japan", "With less data": "2" });
  await page.getByText("Packages that cover Japan under 2 GB").waitFor();

  await link("Promo codes").click();
  await button("Add a code").click();
  await confirm(page, { Code: "SPRING7", "How much": "7", "Only for these places": "Japan" });
  await button("Switch off", page.getByRole("row", { name: /SPRING7.*7% off/ })).click();
  await confirm(page, {});
  await page.getByText("Switched off").waitFor();

  await link("Reports").click();
  for (const [label, content] of [
    ["Download CSV", /,/],
    ["Download PDF", /^%PDF/],
  ]) {
    const [file] = await Promise.all([page.waitForEvent("download"), button(label).click()]);
    assert.match(await readFile(await file.path(), "latin1"), content);
  }
});

test("loading, failure, a wrong key and a revoked one are each shown", async () => {
  const { secret, apiKey } = await operator.newKey("READ");
  page = await signIn(browser, demo, secret);
  await settled(page);
  await page.reload();
  await page.getByRole("heading", { name: "Overview" }).waitFor();
  await settled(page);
  const kept = await page.evaluate(() => [localStorage.length, document.cookie, location.hash]);
  assert.deepEqual(kept, [0, "", ""]);

  const held = await holdNext(page, "**/graphql");
  await find(page, "nobody at all");
  await page.getByText("Loading").waitFor();
  await (await held.request).abort();
  await page.getByRole("alert").getByText("The gateway did not answer.").waitFor();
  await button("Try again").click();
  await page.getByText("Nothing was found").waitFor();

  await operator.mutate("revokeApiKey", { apiKeyId: apiKey.id });
  await link("Review").click();
  await page.getByText("The key is no longer valid.").waitFor();
  await page.getByLabel("API key").fill("egk_wrong");
  await button("Sign in").click();
  await page.getByText("The API key or token is not valid.").waitFor();
  assert.equal(await page.evaluate(() => sessionStorage.length), 0);
});
