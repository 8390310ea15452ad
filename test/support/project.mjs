// Small inline projects, and the built command run in them from outside.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import os from "node:os";
import path from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { IS_WINE, installFromCheckout } from "./wine.mjs";

export const CHECKOUT = path.resolve(import.meta.dirname, "../..");
export const BIN = path.join(CHECKOUT, "bin/inquest.js");
export const SLEEP = "const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));";
export const ON_POSIX = { skip: process.platform === "win32" };

const AMBIENT =
  /^(ASSERT2|NO_COLOR|FORCE_COLOR|CLICOLOR.*|CI|GITHUB_.*|GITLAB_CI|NODE_ENV|NODE_TEST_CONTEXT|NODE_EXTRA_CA_CERTS|INQUEST_.*|npm_.*)$/;
/** Those by which ci-info knows a service, and those that it takes for any. */
const CI_VARIABLES = new Set([
  ...createRequire(import.meta.url)("ci-info/vendors.json")
    .flatMap(({ env }) => env)
    .flatMap((sign) => (typeof sign === "string" ? sign : (sign.any ?? sign.env ?? Object.keys(sign)))),
  ..."BUILD_ID BUILD_NUMBER CI_APP_ID CI_BUILD_ID CI_BUILD_NUMBER CI_NAME CONTINUOUS_INTEGRATION RUN_ID".split(" "),
]);
const DEADLINE_MS = 90_000;

/** `npm run test:windows` gives this folder, and removes it. */
const wineTemporary = process.env.INQUEST_WINE_TEMP;
// On Windows the temporary folder may have a short name, such as RUNNER~1, which only the native call expands.
const scratch = fs.realpathSync.native(fs.mkdtempSync(path.join(wineTemporary ?? os.tmpdir(), "inquest-test-")));
const children = new Set();
process.on("exit", () => {
  for (const child of children) child.kill("SIGKILL");
  if (!wineTemporary) fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
});

export const cleanEnv = (env) => ({
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !AMBIENT.test(name) && !CI_VARIABLES.has(name))),
  INQUEST_CACHE_DIR: path.join(scratch, "cache"),
  ...env,
});

export async function until(condition, describe = () => String(condition)) {
  for (const deadline = Date.now() + 30_000; !condition(); await delay(10))
    assert(Date.now() < deadline, `never happened: ${describe()}`);
}

/** `env` and `stdin` are optional. The result's `ended` resolves to its status and output. */
export function launch(command, args, cwd, { env, stdin = "ignore", shell, timeout = DEADLINE_MS } = {}) {
  const child = spawn(command, args, {
    cwd,
    env: cleanEnv(env),
    stdio: [stdin, "pipe", "pipe"],
    timeout,
    killSignal: "SIGKILL",
    shell,
  });
  const running = { child, stdout: "", stderr: "", output: "" };
  children.add(child);
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      running[stream] += text;
      running.output += text;
    });
  }
  running.ended = new Promise((resolve) => child.on("close", (status) => resolve({ ...running, status })));
  return running;
}

export class Project {
  constructor(files) {
    this.root = fs.mkdtempSync(path.join(scratch, "project-"));
    this.write({ "package.json": '{ "type": "module" }', ...files });
  }

  path(name) {
    return path.join(this.root, name);
  }

  write(files) {
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(this.path(name), content);
    }
    return this;
  }

  read(name) {
    return fs.readFileSync(this.path(name), "utf8");
  }

  has(name) {
    return fs.existsSync(this.path(name));
  }

  /** Makes one of the checkout's packages, or Inquest itself, a dependency. */
  link(...names) {
    for (const name of names) {
      if (IS_WINE) {
        installFromCheckout(CHECKOUT, name, this.root);
        continue;
      }
      fs.mkdirSync(path.dirname(this.path(`node_modules/${name}`)), { recursive: true });
      fs.symlinkSync(
        name === "inquest" ? CHECKOUT : path.join(CHECKOUT, "node_modules", name),
        this.path(`node_modules/${name}`),
        "junction",
      );
    }
    return this;
  }

  start(args = [], options = {}) {
    return launch(process.execPath, [BIN, ...args], this.root, options);
  }

  node(args, env) {
    return launch(process.execPath, args, this.root, { env }).ended;
  }

  /** Runs with a JSON report beside the terminal's, and reads the verdicts from it. */
  async run(args = [], env = {}) {
    const report = path.join(scratch, `${path.basename(this.root)}-${Math.random()}.json`);
    const ended = await this.start(["--reporter", `json=${report}`, ...args], { env }).ended;
    const events = fs.existsSync(report) ? JSON.parse(fs.readFileSync(report, "utf8")).events : [];
    const files = events.filter(({ type }) => type === "file-finished").map(({ result }) => result);
    const tests = files.flatMap((file) => file.tests);
    return {
      ...ended,
      events,
      files,
      tests,
      verdicts: Object.fromEntries(tests.map(({ names, status }) => [names.at(-1), status])),
      project: this,
    };
  }
}

export const run = (files, args, env) => new Project(files).run(args, env);

/** For a project whose test names say what must become of them: "fails…", "skips…", or anything else to pass. */
export function assertNamedVerdicts({ verdicts, tests, status, output, files }, count, { errors = 0 } = {}) {
  const wanted = Object.keys(verdicts).map((name) => [
    name,
    name.startsWith("fails")
      ? "failed"
      : name.startsWith("skips")
        ? "skipped"
        : name.startsWith("todo")
          ? "todo"
          : "passed",
  ]);
  const wrong = tests.filter(({ names, status: got }) => got !== Object.fromEntries(wanted)[names.at(-1)]);
  assert.deepEqual(
    wrong.map(({ names, status: got }) => `${names.join(" > ")}: ${got}`),
    [],
    output,
  );
  assert.equal(files.flatMap((file) => file.errors).length, errors, output);
  assert.equal(tests.length, count, output);
  assert.equal(status, errors > 0 || wanted.some(([, verdict]) => verdict === "failed") ? 1 : 0, output);
}

/** The terminal's report of one failed test. */
export function reportOf({ output }, name) {
  const report = output
    .split(/^(?=FAIL |Files )/m)
    .find((part) => part.startsWith("FAIL") && part.split("\n")[0].includes(`› ${name}`));
  assert(report, `no report of "${name}" in:\n${output}`);
  return report;
}

export function assertShows(text, ...patterns) {
  for (const pattern of patterns)
    assert(typeof pattern === "string" ? text.includes(pattern) : pattern.test(text), `${pattern} is not in:\n${text}`);
}

export function assertUsageError({ status, output }, ...patterns) {
  assert.equal(status, 2, output);
  assertShows(output, ...patterns);
  assert.doesNotMatch(output, /dist[\\/]\w+\.cjs/);
}

export function isAlive(pid) {
  try {
    // A zombie has ended, though it still answers to signals.
    return (
      process.kill(pid, 0) &&
      !(process.platform === "linux" && /\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, "utf8")))
    );
  } catch {
    return false;
  }
}
