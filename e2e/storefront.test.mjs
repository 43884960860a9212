import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import jsQR from "jsqr";
import { launch, newPage, PHONE } from "./support/browser.mjs";
import { eventually, freePort, startDemo, stopAll } from "./support/processes.mjs";
import { startStorefront } from "./support/storefront.mjs";

let browser, demoPort, demo, storefront;

before(async () => {
  demoPort = await freePort();
  demo = await startDemo({ port: demoPort });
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
  await page.press(/^Unlimited/);
  await page.press("Pay $20.00");
  assert.match(await page.getByRole("alert").innerText(), /wallet/i);

  const hashed = (reply) =>
    reply.request().method() === "GET" && reply.url().includes("sha256Hash");
  assert.ok(replies.some(hashed));
  assert.deepEqual(page.crashes, []);
});

test("a slow order settles on the screen, and so does its refund", async (t) => {
  const page = await visit(t, "#/explore/JP");
  await control("/esimdatastore/faults", { kind: "stay_pending", route: "purchase", times: 1 });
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

  await page.press(/^2 GB/);
  await page.press("Pay $3.50");
  await page.sees("It is safe to try again");
  assert.equal(await orders(), earlier + 1);

  await page.unroute("**/graphql");
  await page.reload();
  await page.press(/^2 GB/);
  await page.press("Pay $3.50");
  await page.sees("Your eSIM is ready");
  assert.equal(await orders(), earlier + 1);
});

test("a screen shows that it is loading, that it failed, and recovers", async (t) => {
  const page = await visit(t);
  await page.sees("Japan");
  await page.route(/MyEsims/, (route) => route.abort());
  await page.follow("My eSIMs");
  await page.getByRole("status", { name: "Loading" }).waitFor();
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
