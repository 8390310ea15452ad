import { execFileSync, spawn, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as delay } from "node:timers/promises";

const ROUNDS = 7;
/** A contender that takes longer than this is measured once. */
const SLOW_MS = 9000;

// NODE_EXTRA_CA_CERTS slows every start of Node, which would flatter a pool of warm workers.
const { NODE_EXTRA_CA_CERTS: _certificates, CI: _ci, ...inherited } = process.env;
const ENV = { ...inherited, NO_COLOR: "1" };

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The milliseconds that a whole process takes. It must succeed, unless it `mayFail`, and its output must match `expected`. */
export function timeProcess([program, ...args], cwd, { env, expected = /(?:)/, mayFail } = {}) {
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(program, args, {
    cwd,
    env: { ...ENV, ...env },
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  const elapsed = performance.now() - started;
  if ((status !== 0 && !mayFail) || !expected.test(stdout + stderr))
    throw new Error(`${program} ${args.join(" ")} failed in ${cwd}:\n${`${stdout}${stderr}`.slice(-3000)}`);
  return elapsed;
}

/** Measures the contenders in turn, after two runs that warm their caches, and gives each one's median. */
export function inTurn(contenders, rounds = ROUNDS) {
  const samples = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  const slow = new Set();
  for (let round = -2; round < rounds; round++) {
    for (const [name, measure] of Object.entries(contenders).filter(([each]) => !slow.has(each))) {
      const ms = measure();
      if (round >= 0) samples[name].push(ms);
      if (round !== -2 || ms < SLOW_MS || name.startsWith("Inquest")) continue;
      samples[name].push(measure());
      slow.add(name);
    }
  }
  return Object.fromEntries(Object.entries(samples).map(([name, values]) => [name, median(values)]));
}

/** The resident megabytes of a process and of the largest of its children. */
export function memoryOf(pid) {
  const rows = execFileSync("ps", ["-A", "-o", "pid=,ppid=,rss="], { encoding: "utf8" })
    .trim()
    .split("\n")
    .map((row) => row.trim().split(/\s+/).map(Number));
  const largest = (column) => Math.max(0, ...rows.filter((row) => row[column] === pid).map((row) => row[2] / 1024));
  return { parent: largest(0), worker: largest(1) };
}

export async function peakMemory([program, ...args], cwd) {
  const child = spawn(program, args, { cwd, env: ENV, stdio: "ignore" });
  const peak = { parent: 0, worker: 0 };
  for (; child.exitCode === null; await delay(15)) {
    for (const [role, megabytes] of Object.entries(memoryOf(child.pid))) peak[role] = Math.max(peak[role], megabytes);
  }
  return peak;
}

export async function startWatching([program, ...args], cwd) {
  const child = spawn(program, [...args, "--watch"], { cwd, env: ENV, stdio: ["pipe", "pipe", "inherit"] });
  const verdict = () =>
    new Promise((resolve, reject) => {
      const listen = (text) => {
        if (/\bfail(?:ed)?\b/i.test(text)) reject(new Error(`A test failed in watch mode:\n${text}`));
        if (/(?:Waiting|Watching) for (?:file )?changes/.test(text)) resolve(child.stdout.off("data", listen));
      };
      child.stdout.setEncoding("utf8").on("data", listen);
    });
  await verdict();
  return {
    pid: child.pid,
    stop: () => child.kill(),
    async saveToVerdict(name, pauseMs = 300) {
      await delay(pauseMs);
      const started = performance.now();
      fs.appendFileSync(path.join(cwd, name), "\n");
      await verdict();
      return performance.now() - started;
    },
  };
}
