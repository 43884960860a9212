// Takes the pictures in docs/images/ again: CHROMIUM=/usr/bin/chromium node e2e/screenshots.mjs
import { launch, newPage, PHONE, serveAssets } from "./support/browser.mjs";
import { find, signIn } from "./support/console.mjs";
import { open, run } from "./support/graphiql.mjs";
import { freePort, ROOT, startDemo, stopAll } from "./support/processes.mjs";
import { startStorefront } from "./support/storefront.mjs";

const TRIP = [
  ["JP", "6", "5"],
  ["KR", "2", "0.5"],
  ["TH", "3", "0.5"],
];

const port = await freePort();
const demo = await startDemo({ port, env: { ESIM_GRAPHIQL_ASSETS: await serveAssets() } });
const storefront = await startStorefront(port);
const browser = await launch();

const phone = await newPage(browser, { ...PHONE, deviceScaleFactor: 2, reducedMotion: "reduce" });
const screens = [];
async function capture(text) {
  await phone.getByText(text).first().waitFor();
  await phone.waitForTimeout(500); // for a list that is being replaced
  await phone.mouse.move(0, 0);
  screens.push((await phone.screenshot()).toString("base64"));
}
const follow = (name) => phone.getByRole("link", { name }).first().click();

await phone.goto(storefront.url);
await phone.getByRole("link", { name: /^Balance/ }).waitFor();
await capture("Argentina");
await follow(/^Japan/);
await phone.getByLabel("Least data").selectOption("5");
await capture("Refundable");
await follow(/^Trip$/);
for (const [index, [country, days, size]] of TRIP.entries()) {
  if (index) await phone.getByRole("button", { name: "Add a stop" }).click();
  await phone.getByLabel(`Country of stop ${index + 1}`).selectOption(country);
  await phone.getByLabel(`Days at stop ${index + 1}`).selectOption(days);
  await phone.getByLabel(`Data at stop ${index + 1}`).selectOption(size);
}
await capture(/^For .*Thailand/);
await follow("My eSIMs");
await follow(/New York/);
await capture("Add to iPhone");

const sheet = await newPage(browser, { viewport: { width: 1700, height: 856 } });
await sheet.setContent(`
  <body style="margin: 0; padding: 28px; display: flex; gap: 28px; background: #dfe7e2">
    ${screens.map((png) => `<img src="data:image/png;base64,${png}">`).join("")}
    <style>img { width: 390px; border-radius: 28px; box-shadow: 0 0 0 1px #0002 }</style>
  </body>`);
await sheet.screenshot({ path: `${ROOT}/docs/images/storefront.png` });

const desk = await newPage(browser, { viewport: { width: 1440, height: 860 } });
await open(desk, demo.url);
await run(desk, "Buy");
await desk.mouse.move(700, 859);
await desk.getByRole("tooltip").waitFor({ state: "detached" });
await desk.screenshot({ path: `${ROOT}/docs/images/graphiql.png` });

const support = await signIn(browser, demo, demo.operatorKey, { viewport: { width: 1440, height: 900 } });
await find(support, "traveller");
await support.getByRole("link", { name: "Sample Traveller" }).click();
await support.getByText("New York").click();
await support.getByRole("group", { name: /^Data used by day/ }).waitFor();
await support.screenshot({ path: `${ROOT}/docs/images/console.png` });

await browser.close();
await stopAll();
