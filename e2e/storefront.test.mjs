import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import jsQR from "jsqr";
import { holdNext, launch, newPage, PHONE } from "./support/browser.mjs";
import { eventually, freePort, startDemo, stopAll } from "./support/processes.mjs";
import { startStorefront } from "./support/storefront.mjs";

let browser, demoPort, demo, storefront;

before(async () => {
  demoPort = await freePort();
  demo = await startDemo({ port: demoPort });
  await sellOnly(["esimdatastore", "esimfly", "nxtl", "esimtech"]);
  storefront = await startStorefront(demoPort);
  browser = await launch();
});
after(async () => {
  await browser?.close();
  await stopAll();
});

async function visit(t, path = "") {
  const page = await newPage(browser, PHONE);
  t.after(() => page.context().close());
  await page.goto(storefront.url + path);
  return Object.assign(page, {
    press: (name) => page.getByRole("button", { name }).first().click(),
    follow: (name) => page.getByRole("link", { name }).first().click(),
    sees: (text) => page.getByText(text).first().waitFor(),
    hasBalance: (amount) => page.getByRole("link", { name: `Balance ${amount}` }).waitFor(),
  });
}

async function asOperator(query) {
  const response = await fetch(demo.url, {
    method: "POST",
    headers: { "content-type": "application/json", authorization: `Bearer ${demo.operatorKey}` },
    body: JSON.stringify({ query }),
  });
  return (await response.json()).data;
}

/** So that the prices below do not move whenever the demo gains a provider. */
async function sellOnly(slugs) {
  const { providers } = await asOperator("{ providers { slug } }");
  for (const { slug } of providers.filter(({ slug }) => !slugs.includes(slug))) {
    await asOperator(`mutation { addHidingRule(input: {provider: "${slug}"}) { rule { id } } }`);
  }
}

async function control(path, body = {}) {
  const response = await fetch(demo.sandbox + path, { method: "POST", body: JSON.stringify(body) });
  assert.ok(response.ok, await response.text());
}

async function scan(image) {
  const { pixels, side } = await image.evaluate(async (img) => {
    await img.decode();
    const side = img.naturalWidth;
    const canvas = new OffscreenCanvas(side, side).getContext("2d");
    canvas.drawImage(img, 0, 0);
    return { pixels: canvas.getImageData(0, 0, side, side).data.join(), side };
  });
  return jsQR(Uint8ClampedArray.from(pixels.split(",")), side, side).data;
}

const isPurchase = (request) => request.postData()?.includes('"Purchase"');

test("choose, buy, scan, use, top up, suspend and resume", async (t) => {
  const page = await visit(t, "?as=newcomer#/esims");
  const replies = [];
  page.on("response", (response) => replies.push(response));

  await page.sees("No eSIMs yet");
  await page.follow("Choose a destination");
  await page.getByRole("searchbox").fill("atlantis");
  await page.sees("No destination matches");
  await page.getByRole("searchbox").fill("jap");
  await page.follow(/^Japan/);
  await page.getByLabel("Best only").uncheck();
  await page.press(/^1 GB 7 days \$3\.29/);
  await page.press("Pay $3.29");
  await page.sees("Your eSIM is ready");
  await page.follow("Open the eSIM");

  const id = page.url().split("/").at(-1);
  const { esim } = await asOperator(`{ esim(id: "${id}") { installation { activationCode } } }`);
  assert.equal(await scan(page.getByAltText("QR code")), esim.installation.activationCode);

  const meter = (text) => page.locator(`[role=meter][aria-valuetext="${text}"]`).waitFor();
  await meter("1 GB of 1 GB");
  await page.press("Demo: use 256 MB");
  await meter("768 MB of 1 GB");
  await page.getByRole("button", { name: "Refund" }).waitFor({ state: "detached" });

  await page.press("Top up");
  await page.press(/^1 GB/);
  await page.press("Pay $3.29");
  await page.sees("Data added");
  await page.follow("Open the eSIM");
  await meter("1.8 GB of 2 GB");

  await page.press("Suspend");
  await page.sees(/^Suspended$/);
  await page.press("Resume");
  await page.sees(/^Active$/);
  await page.follow("My eSIMs");
  await page.hasBalance("$18.42");

  await page.follow("Explore");
  await page.follow(/^Japan/);
  await page.press(/^2 GB a day/);
  await page.press("Pay $20.00");
  assert.match(await page.getByRole("alert").innerText(), /wallet/i);

  const hashed = (reply) =>
    reply.request().method() === "GET" && reply.url().includes("sha256Hash");
  assert.ok(replies.some(hashed));
  assert.deepEqual(page.crashes, []);
});

test("search as travellers type, and see only the best offers with their facts", async (t) => {
  const page = await visit(t);
  const search = (text) => page.getByRole("searchbox").fill(text);
  await page.press("Regions");
  await page.sees("Worldwide");
  for (const [typed, found] of [
    ["USA", /^United States \d+ plans/],
    ["bali", /^Indonesia Bali/],
    ["Alemania", /^Germany \d+ plans/],
  ]) {
    await search(typed);
    await page.getByRole("link", { name: found }).waitFor();
  }
  await search("");
  await page.press("Does my phone take an eSIM?");
  await page.getByLabel("Your phone").fill("pixel 8");
  await page.sees("Pixel 8 Pro");
  await page.getByLabel("Your phone").fill("rotary dial");
  await page.sees("It is not on our list");
  await page.press("Close");
  await page.getByRole("dialog").waitFor({ state: "detached" });

  await search("tokyo 5gb");
  await page.getByRole("button", { name: /^Japan.* 5 GB 30 days/ }).first().waitFor();
  await search("japn");
  await page.getByRole("heading", { name: "Best offers" }).waitFor({ state: "detached" });
  await page.follow(/^Japan/);

  const plans = page.getByRole("button", { name: /^1 GB 7 days/ });
  await plans.getByText("$2.13", { exact: true }).waitFor();
  assert.equal(await plans.count(), 1);
  await page.getByLabel("Best only").uncheck();
  await page.sees("Starts at purchase");
  assert.equal(await plans.count(), 3);
  await page.press(/Starts at purchase/);
  await page.getByRole("dialog").getByText("At purchase").waitFor();
  assert.deepEqual(page.crashes, []);
});

test("a trip is priced as its stops change, and a leg can be bought", async (t) => {
  const page = await visit(t, "#/trip");
  for (const [index, country] of ["France", "Italy", "Spain"].entries()) {
    if (index) await page.press("Add a stop");
    await page.getByLabel(`Country of stop ${index + 1}`).selectOption({ label: country });
    await page.getByLabel(`Days at stop ${index + 1}`).selectOption("2");
    await page.getByLabel(`Data at stop ${index + 1}`).selectOption(index ? "0.5" : "10");
  }
  const stop = (country, size) => `{country: "${country}", days: 2, dataBytes: ${size * 2 ** 30}}`;
  const stops = [stop("FR", 10), stop("IT", 0.5), stop("ES", 0.5)];
  const { planTrip } = await asOperator(`{ planTrip(stops: [${stops}]) { total { formatted } } }`);
  await page.getByRole("region", { name: "Total" }).getByText(planTrip.total.formatted).waitFor();

  await page.press(/^For Italy and Spain/);
  await page.press(/from wallet$/);
  await page.sees("Your eSIM is ready");
  await page.follow(/^Trip$/);
  await page.sees("For France");
  assert.deepEqual(page.crashes, []);
});

test("a promo code, a declined card, then a good one, and a refund to it", async (t) => {
  await asOperator(`mutation {
    createPromoCode(input: {code: "ONEOFF", amountOff: "1"}) { promoCode { id } }
  }`);
  const page = await visit(t, "#/explore/JP");
  const balance = await page.getByRole("link", { name: /^Balance/ }).getAttribute("aria-label");
  await page.press(/^5 GB 30 days \$7\.63/);
  await page.getByLabel("Promo code").fill("nonsense");
  await page.press("Apply");
  assert.match(await page.getByRole("alert").innerText(), /code/i);
  await page.getByLabel("Promo code").fill("oneoff");
  await page.press("Apply");
  await page.press("Pay $6.63 by card");

  await page.press("Demo: try a card that is declined");
  await page.sees("Your card was declined");
  await page.reload();
  await page.press("Demo: pay $6.63 with a test card");
  await page.sees("You paid $6.63");
  await eventually(async () => {
    const { cardPayments } = await asOperator("{ cardPayments { nodes { status } } }");
    return cardPayments.nodes[0].status === "PAID";
  });

  await page.follow("Open the eSIM");
  await page.press("Refund");
  await page.press("Refund $6.63");
  await page.sees("$6.63 is on its way back to your card");
  await page.follow("Explore");
  await page.getByRole("link", { name: balance }).waitFor();

  await page.follow(/^Japan/);
  await page.press(/^5 GB/);
  await page.press(/by card$/);
  await page.press("Cancel this payment");
  await page.sees("Nothing was charged");
  assert.deepEqual(page.crashes, []);
});

test("money is added to the wallet by card", async (t) => {
  const page = await visit(t, "?as=newcomer#/wallet");
  const amount = page.getByLabel("Amount in USD");
  await amount.fill("0.10");
  await page.press("Add by card");
  await page.sees("The least is 0.50 USD");
  await amount.fill("20");
  await page.press("Add by card");
  await page.sees("It goes into your wallet");
  await page.press("Demo: pay $20.00 with a test card");
  await page.follow("Open the wallet");
  await page.getByRole("listitem").first().getByText("$20.00").waitFor();
  assert.deepEqual(page.crashes, []);
});

// Stripe.js is replaced by a script of ours: this shows what the app asks of it, and no more.
test("a real publishable key gets the Payment Element, and no test button", async (t) => {
  const page = await visit(t, "#/esims");
  await page.route(/CardOptions/, (route) => {
    const cardPaymentOptions = { publishableKey: "pk_test_real", walletDeposits: false };
    cardPaymentOptions.__typename = "CardPaymentOptions";
    return route.fulfill({ json: { data: { cardPaymentOptions } } });
  });
  await page.addInitScript(() => {
    window.Stripe = (key) => ({
      elements: ({ clientSecret }) => ({
        clientSecret,
        create: (kind) => ({
          on: (event, listener) => event === "ready" && setTimeout(listener),
          mount: (frame) => (frame.textContent = `${kind} element for ${key}`),
          destroy() {},
        }),
      }),
      async confirmPayment({ elements: { clientSecret } }) {
        await fetch("/demo/pay", { method: "POST", body: JSON.stringify({ clientSecret }) });
        return {};
      },
    });
  });
  await page.route(/stripe\.com/, (route) => route.abort());
  await page.goto(`${storefront.url}?as=traveller#/explore/JP`);
  await page.press(/^5 GB/);
  await page.press(/by card$/);
  await page.sees("payment element for pk_test_real");
  assert.equal(await page.getByRole("button", { name: /^Demo/ }).count(), 0);
  await page.press(/^Pay \$/);
  await page.sees("Your eSIM is ready");
  assert.deepEqual(page.crashes, []);
});

test("the list of eSIMs is drawn before a slow provider has told their usage", async (t) => {
  const page = await visit(t, "?as=traveller#/explore/JP");
  // The demo reads usage in the background too, so every call is slow, at a provider with no list
  // that could bring the reading along.
  await control("/esimdatastore/faults", { kind: "delay", route: "usage", times: null, seconds: 3 });
  t.after(() => fetch(`${demo.sandbox}/esimdatastore/faults`, { method: "DELETE" }));
  const { packages } = await asOperator(`{
    packages(filter: {provider: "esimdatastore", search: "japan 1gb"}, first: 1) { nodes { id } }
  }`);
  const { subscriber } = await asOperator('{ subscriber(externalId: "traveller") { id } }');
  await page.route("**/graphql", (route) =>
    route.request().postData()?.includes("esimUpdated") ? route.abort() : route.continue(),
  );
  await page.reload();
  await page.getByLabel("Best only").waitFor();

  // The eSIM is bought while the list's request is held, so that no reading can come before it.
  const list = await holdNext(page, /MyEsims/);
  await page.follow("My eSIMs");
  const route = await list.request;
  const { purchaseEsim } = await asOperator(`mutation { purchaseEsim(input: {
    packageId: "${packages.nodes[0].id}", subscriberId: "${subscriber.id}", idempotencyKey: "slow",
    waitSeconds: 30
  }) { order { esim { id } } } }`);
  await route.continue();

  const slow = page.locator(`a[href="#/esims/${purchaseEsim.order.esim.id}"]`);
  await slow.getByRole("status", { name: "Reading usage" }).waitFor();
  await page.getByRole("link", { name: /New York/ }).getByRole("meter").waitFor();
  await slow.getByRole("meter").waitFor();
  assert.deepEqual(page.crashes, []);
});

test("a slow order settles on the screen, and so does its refund", async (t) => {
  const page = await visit(t, "#/explore/JP");
  await control("/esimdatastore/faults", { kind: "stay_pending", route: "purchase", times: 1 });
  await page.getByLabel("Best only").uncheck();
  await page.press(/^500 MB/);
  const stream = page.waitForResponse((reply) =>
    reply.request().postData()?.includes("orderUpdated"),
  );
  await page.press("Pay $3.18");
  await page.sees("Preparing your eSIM");
  assert.match((await stream).headers()["content-type"], /^multipart\/mixed/);

  await eventually(async () => {
    const response = await fetch(`${demo.sandbox}/esimdatastore/release`, { method: "POST" });
    return (await response.json()).released;
  });
  await page.follow("Open the eSIM");
  await page.press("Refund");
  await page.press("Refund $2.68");
  await page.sees("$2.68 is back in your wallet");
  await page.follow("Wallet");
  await page.getByRole("listitem").first().getByText("$2.68").waitFor();
  await page.follow("My eSIMs");
  await page.sees("Ended");
  assert.deepEqual(page.crashes, []);
});

test("paying again after lost replies and a reload buys one eSIM", async (t) => {
  const orders = async () => (await asOperator("{ orders { totalCount } }")).orders.totalCount;
  const [page, earlier] = [await visit(t, "#/explore/JP"), await orders()];
  await page.route("**/graphql", async (route) => {
    if (!isPurchase(route.request())) return route.continue();
    const response = await route.fetch();
    const unknownHash = (await response.text()).includes("PersistedQueryNotFound");
    return unknownHash ? route.fulfill({ response }) : route.abort();
  });

  await page.press(/^2 GB 15 days/);
  await page.press("Pay $3.50");
  await page.sees("It is safe to try again");
  assert.equal(await orders(), earlier + 1);

  await page.unroute("**/graphql");
  await page.reload();
  await page.press(/^2 GB 15 days/);
  await page.press("Pay $3.50");
  await page.sees("Your eSIM is ready");
  assert.equal(await orders(), earlier + 1);
});

test("a screen shows that it is loading, that it failed, and recovers", async (t) => {
  const page = await visit(t);
  await page.sees("Japan");
  await page.route(/MyEsims/, (route) => route.abort());
  const first = await holdNext(page, /MyEsims/);
  await page.follow("My eSIMs");
  const route = await first.request;
  await page.getByRole("status", { name: "Loading" }).waitFor();
  await route.abort();
  await page.sees("That did not load");

  await page.unroute(/MyEsims/);
  await page.press("Try again");
  await page.sees("Tokyo trip");
  assert.deepEqual(page.crashes, []);
});

test("live updates go on after more reloads than a caller has streams", async (t) => {
  const page = await visit(t, "#/esims");
  await page.follow(/Tokyo trip/);
  for (let reloads = 0; reloads < 6; reloads++) {
    const streaming = page.waitForResponse((reply) =>
      reply.request().postData()?.includes("esimUpdated"),
    );
    await page.reload();
    assert.equal((await streaming).status(), 200);
  }
  await page.press("Demo: use 256 MB");
  await page.sees("3.6 GB");
});

test("an open page follows a restart, and npm start brings and takes its own demo", async (t) => {
  const page = await visit(t, "#/esims");
  const tokyo = page.getByRole("link", { name: "Tokyo trip" });
  const earlier = await tokyo.getAttribute("href");
  await demo.stop();

  const second = await startStorefront(demoPort);
  await tokyo.and(page.locator(`:not([href="${earlier}"])`)).waitFor();

  await second.stop();
  await assert.rejects(fetch(demo.url));
});
