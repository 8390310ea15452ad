// A .env file means what the project's own tool takes it to mean. The installed tools are the oracle.
import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { CHECKOUT, Project, assertUsageError } from "./support/project.mjs";
import { watch } from "./support/vitest.mjs";

const RECORD = `require("node:fs").writeFileSync("seen.json", JSON.stringify(
  Object.fromEntries(Object.entries(process.env).filter(([name]) => /^(?:APP_|NODE_ENV$)/.test(name)))));`;
const FILES = {
  ".env": "APP_DB=development\nAPP_URL=db://${APP_DB}/$APP_PORT\nAPP_PORT=1\nAPP_SHELL=file\nNODE_ENV=staging\n",
  ".env.local": "APP_PORT=2\n",
  ".env.test":
    'APP_LOG=quiet\r\n  # A comment.\r\nAPP_DB=scratch # which\r\nexport APP_KEY="a\\nb#c"\r\nAPP_YAML: style\r\n',
  ".env.test.local": "APP_LOG=loud\nAPP_PRICE=\\$5\nAPP_OR=${APP_NONE:-other}\nAPP_EMPTY=\n",
  ".env-cmdrc": JSON.stringify({ base: { APP_DB: "base", NODE_ENV: "rc" }, ci: { APP_PORT: 7 } }),
  "env.cjs": 'module.exports = Promise.resolve({ APP_DB: "computed", NODE_ENV: "js" });',
  "record.cjs": RECORD,
  "spec/a.js": `${RECORD}\nit("records", () => {});`,
};
const SHELL = { APP_SHELL: "shell" };
const ENTRIES = { dotenv: "dotenv-cli/cli.js", "env-cmd": "env-cmd/bin/env-cmd.js" };

const projectOf = (script, files) =>
  new Project({ ...FILES, ...files, "package.json": JSON.stringify({ scripts: { test: script } }) });

async function seenIn(project, args) {
  const { status, output } = await project.run(args, SHELL);
  assert.equal(status, 0, output);
  return JSON.parse(project.read("seen.json"));
}

for (const command of [
  "dotenv",
  "dotenv -e .env.test -e .env",
  "dotenv -o -e .env -e .env.test",
  "dotenv -c test",
  "dotenv -c",
  "dotenv -e missing -e=.env --no-expand -v APP_DB=given",
  "env-cmd",
  "env-cmd -f .env --no-override --recursive",
  "env-cmd -e base,ci",
  "env-cmd -f env.cjs",
  "env-cmd -f missing --fallback",
]) {
  test(`tests see what "${command}" gives a command`, async () => {
    const [program, ...options] = command.split(" ");
    const project = projectOf(`${command} -- mocha spec`).link("dotenv-cli", "env-cmd");
    const entry = path.join(CHECKOUT, "node_modules", ENTRIES[program]);
    await project.node([entry, ...options, "--", process.execPath, "record.cjs"], SHELL);
    const wanted = JSON.parse(project.read("seen.json"));
    assert.deepEqual(await seenIn(project), wanted);
  });
}

for (const script of [
  "node --env-file=.env --env-file .env.test --env-file-if-exists=missing --test spec/a.js",
  "node --env-file=.env --env-file .env.test node_modules/mocha/bin/mocha.js spec",
  "mocha --node-option env-file=.env --node-option env-file=.env.test spec",
  "cd spec && node --env-file=../.env --env-file=../.env.test --test a.js",
]) {
  test(`tests see what Node reads for "${script}"`, async () => {
    const project = projectOf(script, {
      "spec/a.js": `${RECORD.replace('"seen', '__dirname + "/../seen')}\n${script.includes("mocha") ? "it" : 'require("node:test")'}("records", () => {});`,
    });
    await project.node(["--env-file=.env", "--env-file=.env.test", "record.cjs"], SHELL);
    const wanted = JSON.parse(project.read("seen.json"));
    assert.deepEqual(await seenIn(project), wanted);
  });
}

test("tests see what Vite's loadEnv gives", async () => {
  const project = projectOf("vitest run", {
    "vitest.config.mjs": 'export default { envPrefix: "APP_" };',
    "a.test.mjs": `import { test } from "vitest";\nimport "./record.cjs";\ntest("records", () => {});`,
    "load.mjs": 'import { loadEnv } from "vite";\nconsole.log(JSON.stringify(loadEnv("test", ".", "APP_")));',
  }).link("vitest", "vite");
  const wanted = JSON.parse((await project.node(["load.mjs"], SHELL)).stdout);
  assert.deepEqual(await seenIn(project), { ...wanted, NODE_ENV: "test" });
});

test("dotenv's own run command takes a list of files, of which the first wins", async () => {
  const seen = await seenIn(projectOf("dotenv run -f .env.test,.env -- mocha spec"));
  assert.deepEqual([seen.APP_DB, seen.APP_PORT, seen.APP_SHELL], ["scratch", "1", "shell"]);
});

for (const [script, message] of [
  ["node --env-file=gone --test", "--env-file names gone, which cannot be read"],
  ["env-cmd -f gone mocha spec", /"env-cmd -f gone" in the test script failed: .*gone/],
  ["dotenvx run -f .env -- mocha spec", "@dotenvx/dotenvx, which is not installed"],
  ["dotenv -e circle -- mocha spec", "refer to one another in a circle"],
]) {
  test(`"${script}" is refused with its cause`, async () => {
    assertUsageError(await projectOf(script, { circle: "C=c$A\nA=a$B\nB=b$A" }).link("env-cmd").run(), message);
  });
}

test("a missing file that only another command needs is no obstacle", async () => {
  await seenIn(projectOf("env-cmd -f gone tsc && node --env-file=gone build.js && mocha spec"));
});

test("nor is one of a script that Inquest's own configuration outranks", async () => {
  await seenIn(projectOf("env-cmd -f gone mocha", { "inquest.config.json": '{ "include": ["spec/a.js"] }' }));
});

for (const script of ["dotenv -e config/ci -- mocha", "env-cmd -f config/ci mocha", "mocha --env-file=config/ci"]) {
  test(`watch mode follows the file of "${script}"`, async (t) => {
    const checks = 'it("checks", () => require("node:assert").equal(process.env.APP_DB, "scratch"));';
    const { first, write } = await watch(t, projectOf(script, { "config/ci": "APP_DB=scratch", "test/a.js": checks }));
    assert.deepEqual([first, await write({ "config/ci": "APP_DB=other" })], [["pass test/a.js"], ["fail test/a.js"]]);
  });
}
