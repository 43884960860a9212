import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { chromium } from "playwright-core";
import { ROOT } from "./processes.mjs";

export const PHONE = { viewport: { width: 390, height: 800 } };

export const launch = () =>
  chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-quic"] });

/** A page with storage of its own. `page.crashes` holds its uncaught errors. */
export async function newPage(browser, options) {
  const page = await (await browser.newContext(options)).newPage();
  page.setDefaultTimeout(60_000);
  page.crashes = [];
  page.on("pageerror", (error) => page.crashes.push(error.message));
  return page;
}

/** Holds back the page's first request to `url`. `request` resolves to its route, to be answered. */
export async function holdNext(page, url) {
  let hold;
  const request = new Promise((resolve) => (hold = resolve));
  await page.route(url, hold, { times: 1 });
  return { request };
}

/** Serves node_modules as a CDN would, at /<package>@<version>/<file>. Returns its address. */
export async function serveAssets() {
  const server = createServer(async (request, response) => {
    const [, name, file] = request.url.match(/^\/([\w-]+)@[\d.]+\/((?:\w+\/)?[\w.-]+)$/) ?? [];
    const body = await readFile(`${ROOT}/e2e/node_modules/${name}/${file}`).catch(() => null);
    response.writeHead(body ? 200 : 404, {
      "Access-Control-Allow-Origin": "*",
      "Content-Type": `text/${file?.endsWith(".css") ? "css" : "javascript"}; charset=utf-8`,
    });
    response.end(body);
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `http://127.0.0.1:${server.address().port}`;
}
