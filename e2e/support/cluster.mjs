import { randomBytes } from "node:crypto";
import { freePort, gatewayCommand, PYTHON, ROOT, start } from "./processes.mjs";

/** A sandbox, a PostgreSQL database and a Redis prefix, on which `serve` starts gateways. */
export async function startCluster() {
  const stores = start(PYTHON, ["e2e/support/stores.py"], { signal: (child) => child.stdin.end() });
  const sandboxPort = await freePort();
  const sandbox = gatewayCommand(["sandbox", "--port", sandboxPort, "--no-limits"]);
  const lines = await sandbox.printed(/^(ESIM_[^]*)\n\n/m);
  const operatorKey = randomBytes(16).toString("hex");
  const env = {
    ...JSON.parse(await stores.printed(/^(\{.*\})\n/m)),
    ...Object.fromEntries(lines.split("\n").map((line) => line.split(/=(.*)/, 2))),
    ESIM_ADMIN_KEY: operatorKey,
    ESIM_TOKEN_SECRET: randomBytes(32).toString("hex"),
  };

  async function serve({ workers = 1, ...settings } = {}) {
    const port = await freePort();
    const gateway = gatewayCommand(["serve", "--port", port, "--workers", workers], {
      env: { ...env, ...settings },
      cwd: `${ROOT}/e2e/support`, // away from the developer's .env
    });
    const ready = () =>
      fetch(`http://127.0.0.1:${port}/readyz`).then(
        ({ ok }) => ok,
        () => false,
      );
    await gateway.until(ready);
    return `http://127.0.0.1:${port}/graphql`;
  }

  async function control(method, path, body) {
    const url = `http://127.0.0.1:${sandboxPort}/control${path}`;
    const response = await fetch(url, { method, body: JSON.stringify(body) });
    if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
  }

  return { serve, operatorKey, control };
}
