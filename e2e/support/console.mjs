import assert from "node:assert/strict";
import { newPage } from "./browser.mjs";

/** The operator's backend, which sets a scene and looks at what came of it. */
export class Operator {
  constructor(demo) {
    this.demo = demo;
  }

  async query(query, variables) {
    const response = await fetch(this.demo.url, {
      method: "POST",
      headers: {
        "Content-Type": "application/json",
        Authorization: `Bearer ${this.demo.operatorKey}`,
      },
      body: JSON.stringify({ query, variables }),
    });
    const { data, errors } = await response.json();
    assert.equal(errors, undefined);
    return data;
  }

  async mutate(name, input, selection = "") {
    const type = `${name[0].toUpperCase()}${name.slice(1)}Input!`;
    const text = `mutation($input: ${type}) { ${name}(input: $input) { ${selection} errors { message } } }`;
    const payload = (await this.query(text, { input }))[name];
    assert.deepEqual(payload.errors, []);
    return payload;
  }

  newKey = (...scopes) =>
    this.mutate("createApiKey", { name: "Staff", scopes }, "secret apiKey { id }");

  /** A subscriber who was credited 50.00 and has bought one eSIM. */
  async customer(details) {
    const { id } = (await this.mutate("createSubscriber", details, "subscriber { id }")).subscriber;
    await this.mutate("creditWallet", { subscriberId: id, amount: "50", idempotencyKey: "credit" });
    const { packages } = await this.query(`{
      packages(filter: { provider: "esimtech", countries: ["IT"] }, first: 1) { nodes { id } }
    }`);
    const input = {
      subscriberId: id,
      packageId: packages.nodes[0].id,
      idempotencyKey: "buy",
      waitSeconds: 30,
    };
    const { esim } = (await this.mutate("purchaseEsim", input, "order { esim { id iccid } }"))
      .order;
    return { id, esimId: esim.id, iccid: esim.iccid };
  }

  /** From the audit log, newest first. */
  async outcomes(action) {
    const { auditLog } = await this.query(
      `{ auditLog(action: "${action}") { nodes { outcome } } }`,
    );
    return auditLog.nodes.map((entry) => entry.outcome);
  }
}

/** A page whose `crashes` also hold any alert box, and anything that the policy had to stop. */
export async function signIn(browser, demo, key, options) {
  const page = await newPage(browser, { locale: "en-US", ...options });
  page.on("dialog", (dialog) => page.crashes.push(dialog.message()) && dialog.dismiss());
  page.on(
    "console",
    (line) => /Security Policy|Trusted/.test(line.text()) && page.crashes.push(line.text()),
  );
  await page.goto(new URL("console", demo.url).href);
  await page.getByLabel("API key").fill(key);
  await page.keyboard.press("Enter");
  await page.getByRole("heading", { name: "Overview" }).waitFor();
  return page;
}

/** Every part has its data. Until then a button may be replaced in mid-click, which loses the click. */
export const settled = (page) =>
  page.waitForFunction(() => !document.querySelector('[aria-busy="true"]'));

export async function find(page, text) {
  await page.getByRole("searchbox").fill(text);
  await page.keyboard.press("Enter");
}

/** Fills in the open dialog by the start of each label, confirms it, and lets the screen reload. */
export async function confirm(page, values, { refused } = {}) {
  const dialog = page.getByRole("dialog");
  for (const [label, value] of Object.entries(values)) {
    await dialog.getByLabel(new RegExp(`^${label}`)).fill(value);
  }
  await dialog.getByRole("button").last().click();
  if (refused) await dialog.getByRole("alert").getByText(refused).waitFor();
  else await dialog.waitFor({ state: "detached" });
  await settled(page);
}
