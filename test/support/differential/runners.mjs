// Runs one set of files under a real runner and under Inquest, and reads both reports into one shape.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { CHECKOUT, Project } from "../project.mjs";

export const SEED = Number(process.env.DIFFERENTIAL_SEED ?? 1);
export const inputCount = (usual) => Number(process.env.DIFFERENTIAL_INPUTS ?? usual);

const STATUSES = { pending: "skipped", disabled: "skipped" };
const installed = (file) => path.join(CHECKOUT, "node_modules", file);

// Mocha's `only` reaches across files, so each file gets a Mocha of its own.
const MOCHA_DRIVER = `const fs = require("node:fs");
const Mocha = require("mocha");
(async () => {
  const tests = new Map();
  for (const file of process.argv.slice(2)) {
    const note = (status) => (test) => test.type === "test" && tests.set(test, { names: test.titlePath(), status });
    await new Promise((resolve) => {
      const runner = new Mocha({ reporter: class {} }).addFile(file).run(resolve);
      runner.on("pass", note("passed")).on("fail", note("failed")).on("pending", note("skipped"));
    });
  }
  fs.writeFileSync("own.json", JSON.stringify([...tests.values()]));
})();`;

const NODE_REPORTER = `export default async function* (events) {
  const [open, tests] = [[], []];
  for await (const { type, data } of events) {
    if (type === "test:start") open[data.nesting] = data.name;
    if ((type !== "test:pass" && type !== "test:fail") || data.details.type === "suite") continue;
    const status = data.skip ? "skipped" : data.todo ? "todo" : type === "test:pass" ? "passed" : "failed";
    tests.push({ names: [...open.slice(0, data.nesting), data.name], status });
  }
  yield JSON.stringify(tests);
}`;

const fromJestReport = ({ testResults }) =>
  testResults.flatMap(({ assertionResults }) =>
    assertionResults.map(({ ancestorTitles, title, status }) => ({
      names: [...ancestorTitles, title],
      status: STATUSES[status] ?? status,
    })),
  );

const RUNNERS = {
  vitest: {
    manifest: { type: "module", scripts: { test: "vitest" } },
    packages: ["vitest", "vite"],
    header: `import fs from "node:fs";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test, vi as mocks } from "vitest";`,
    command: () => [
      installed("vitest/vitest.mjs"),
      ..."run --no-isolate --maxWorkers=1 --reporter=json --outputFile=own.json".split(" "),
    ],
    read: fromJestReport,
  },
  jest: {
    manifest: { scripts: { test: "jest" }, jest: { transform: {} } },
    packages: ["jest"],
    header: 'const fs = require("node:fs");\nconst mocks = jest;',
    command: () => [installed("jest/bin/jest.js"), "--runInBand", "--noStackTrace", "--json", "--outputFile=own.json"],
    read: fromJestReport,
  },
  mocha: {
    // In parallel mode, Inquest keeps each `only` to its file, as the driver does.
    manifest: { scripts: { test: 'mocha --parallel "*.test.js"' } },
    packages: ["mocha"],
    helpers: { "driver.cjs": MOCHA_DRIVER },
    header: 'const fs = require("node:fs");\nconst [test, beforeAll, afterAll] = [it, before, after];',
    command: (files) => ["driver.cjs", ...files],
  },
  node: {
    manifest: { scripts: { test: "node --test" } },
    packages: [],
    helpers: { "reporter.mjs": NODE_REPORTER },
    header: `const fs = require("node:fs");
const { after: afterAll, afterEach, before: beforeAll, beforeEach, describe, test } = require("node:test");`,
    command: (files) => ["--test", "--test-reporter=./reporter.mjs", "--test-reporter-destination=own.json", ...files],
  },
};

/** Each source can call `log(text)`, and has the runner's API under Jest's names, with `mocks` for `jest` or `vi`. */
function projectOf(runner, sources) {
  const { manifest, header, helpers } = RUNNERS[runner];
  const log = 'const log = (text) => fs.appendFileSync("events.log", `${text}\\n`);';
  const files = sources.map((source, index) => [`${index}.test.js`, `${header}\n${log}\n${source}\n`]);
  return new Project({
    "package.json": JSON.stringify(manifest),
    "events.log": "",
    ...helpers,
    ...Object.fromEntries(files),
  });
}

const eventsOf = (project) => project.read("events.log").split("\n").filter(Boolean);

async function runOwnBatch(runner, sources) {
  const { packages, command, read = (tests) => tests } = RUNNERS[runner];
  const project = projectOf(runner, sources).link(...packages);
  const { output } = await project.node(command(sources.map((_, index) => `${index}.test.js`)));
  assert(project.has("own.json"), output);
  return { tests: read(JSON.parse(project.read("own.json"))), events: eventsOf(project) };
}

/** A hundred files at a time, which keeps the slowest runner within the deadline of a child process. */
export async function runOwn(runner, sources) {
  const results = [];
  for (const batch of batchesOf(sources, 100)) results.push(await runOwnBatch(runner, batch));
  return { tests: results.flatMap(({ tests }) => tests), events: results.flatMap(({ events }) => events) };
}

export async function runInquest(runner, sources, { isInstalled }) {
  const project = projectOf(runner, sources).link(...(isInstalled ? RUNNERS[runner].packages : []));
  const { tests, files, status, output } = await project.run(["--workers", "1"]);
  assert(status === 0 || status === 1, output);
  return { tests, errors: files.flatMap((file) => file.errors), events: eventsOf(project) };
}

export const batchesOf = (items, size) =>
  Array.from({ length: Math.ceil(items.length / size) }, (_, index) => items.slice(index * size, (index + 1) * size));

/** A difference is only allowed under a name that the manual explains. */
export function assertDocumented(names) {
  const manual = fs.readFileSync(path.join(CHECKOUT, "docs/migrating.md"), "utf8");
  assert.deepEqual(
    names.filter((name) => !manual.includes(`| ${name} |`)),
    [],
  );
}
