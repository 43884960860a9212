// Serves the storefront against the demo, and starts the demo first if none is running.
import { spawn } from "node:child_process";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { createServer } from "vite";
import { demoPort, demoUrl } from "./vite.config.js";

const root = resolve(import.meta.dirname, "../..");
const python = process.env.PYTHON ?? ".venv/bin/python";

const demoAnswers = () =>
  fetch(`${demoUrl}/demo/session`, { signal: AbortSignal.timeout(2000) })
    .then((response) => response.json())
    .then((session) => Boolean(session.token))
    .catch(() => false);

function fail(message) {
  console.error(message);
  process.exit(1);
}

async function startDemo() {
  const command = ["-m", "app", "demo", "--port", demoPort];
  const demo = spawn(python, command, { cwd: root, stdio: ["ignore", "inherit", "inherit"] });
  demo.on("error", () => fail(`Cannot run ${python}. Use \`make storefront\`, or set PYTHON.`));
  demo.on("exit", (code) => {
    if (code) fail(`The demo has stopped. If port ${demoPort} is taken, set DEMO_PORT.`);
    process.exit(0);
  });
  process.on("exit", () => demo.kill());
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => demo.kill());
  while (!(await demoAnswers())) await sleep(250);
}

if (await demoAnswers()) console.log(`Using the demo at ${demoUrl}`);
else await startDemo();

const server = await createServer({ root: import.meta.dirname, clearScreen: false });
await server.listen();
console.log(`Storefront        ${server.resolvedUrls.local[0] ?? server.resolvedUrls.network[0]}`);
