import { freePort, ROOT, start } from "./processes.mjs";

/** `npm start`, which starts a demo on that port unless one is there. */
export async function startStorefront(demoPort) {
  const storefront = start("npm", ["start"], {
    cwd: `${ROOT}/examples/storefront`,
    env: { DEMO_PORT: demoPort, STOREFRONT_PORT: await freePort() },
  });
  return { ...storefront, url: await storefront.printed(/^Storefront +(\S+)\n/m) };
}
