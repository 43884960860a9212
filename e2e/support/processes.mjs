import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const ROOT = resolve(import.meta.dirname, "../..");

const given = process.env.PYTHON ?? ".venv/bin/python";
export const PYTHON = given.includes("/") ? resolve(ROOT, given) : given;

const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("ESIM_"));
const running = new Set();

process.on("exit", () => running.forEach((each) => each.signal()));
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => process.exit(1));

/** The first truthy result of the probe. */
export async function eventually(probe, what = probe.toString(), seconds = 90) {
  const deadline = Date.now() + seconds * 1000;
  for (;;) {
    const result = await probe();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}`);
    await sleep(50);
  }
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Starts a process with none of the developer's ESIM_ settings. `signal` asks it to end. */
export function start(command, args, { env, cwd = ROOT, signal = (child) => child.kill() } = {}) {
  const child = spawn(command, args.map(String), {
    cwd,
    env: { ...Object.fromEntries(inherited), PYTHONPATH: ROOT, PYTHON, ...env },
    detached: true, // so that Ctrl-C reaches it only through `signal`
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const closed = once(child, "close");

  const started = {
    signal: () => signal(child),
    until: (probe) =>
      eventually(() => {
        if (child.exitCode !== null) throw new Error(`${args.join(" ")} has ended:\n${output}`);
        return probe();
      }, args.join(" ")),
    printed: (pattern) => started.until(() => output.match(pattern)?.[1]),
    async stop() {
      started.signal();
      const force = setTimeout(() => process.kill(-child.pid, "SIGKILL"), 30_000);
      await closed;
      clearTimeout(force);
      running.delete(started);
    },
  };
  running.add(started);
  return started;
}

/** The newest first, so that a gateway goes before its stores. */
export async function stopAll() {
  for (const each of [...running].reverse()) await each.stop();
}

export const gatewayCommand = (args, options) => start(PYTHON, ["-m", "app", ...args], options);

export async function startDemo({ port = 0, env } = {}) {
  const demo = gatewayCommand(["demo", "--port", port], { env });
  const url = await demo.printed(/^GraphiQL +(\S+)\n/m);
  const operatorKey = await demo.printed(/^Operator key +(\S+)\n/m);
  const sandbox = await demo.printed(/^Sandbox control +(\S+)\n/m);
  return { url, operatorKey, sandbox, stop: demo.stop };
}
