// Projects whose modules go through the plugins of their own Vite.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertNamedVerdicts, assertShows, assertUsageError, reportOf } from "./support/project.mjs";
import { PASSING, assertPassed, configOf, project, testFile, vitestProject, watch } from "./support/vitest.mjs";

const failureOf = ({ tests }) => tests.find(({ status }) => status === "failed").failures[0];

test("a plugin's virtual module can be imported", async () => {
  const result = await vitestProject({
    "vitest.config.js": `
      const release = {
        name: "release",
        resolveId: (id) => (id === "virtual:release" ? "\\0release" : undefined),
        load: (id) => (id === "\\0release" ? 'export default "autumn";' : undefined),
      };
      export default { plugins: [release] };
    `,
    "a.test.js": `
      import { expect, test } from "vitest";
      import release from "virtual:release";
      test("statically", () => expect(release).toBe("autumn"));
      test("by a computed name", async () => {
        const name = ["virtual", "release"].join(":");
        expect((await import(name)).default).toBe("autumn");
      });
    `,
  }).run();
  assertNamedVerdicts(result, 2);
});

test("transforms run in Vite's order, on scripts and on files of other kinds", async () => {
  const result = await vitestProject({
    "vitest.config.js": `
      const lines = {
        name: "lines",
        transform: (code, id) => (id.endsWith(".list") ? "export default " + JSON.stringify(code.split(",")) : null),
      };
      const step = (name, enforce) => ({
        name,
        enforce,
        transform: (code, id) => (id.endsWith("steps.ts") ? code.replace("END", name + " END") : null),
      });
      export default { plugins: [lines, step("late", "post"), step("usual"), step("early", "pre")] };
    `,
    "fruit.list": "fig,plum",
    "steps.ts": 'export const steps: string = "END";',
    "a.test.ts": `
      import { expect, test } from "vitest";
      import fruit from "./fruit.list";
      import { steps } from "./steps";
      test("another kind", () => expect(fruit).toEqual(["fig", "plum"]));
      test("a script", () => expect(steps).toBe("early usual late END"));
    `,
  }).run();
  assertNamedVerdicts(result, 2);
});

test("configuration that a plugin adds is honoured", async () => {
  const result = await vitestProject({
    "vitest.config.js": `
      import path from "node:path";
      const preset = {
        name: "preset",
        config: () => ({
          define: { __EDITION__: '"pro"' },
          resolve: { alias: { "~": path.resolve("lib") } },
          test: { include: ["*.check.js"], setupFiles: ["./set-up.js"], globals: true },
        }),
      };
      export default { plugins: [preset] };
    `,
    "set-up.js": "globalThis.isSetUp = true;",
    "lib/rate.js": "export default 19;",
    "a.check.js": `
      import rate from "~/rate.js";
      test("define", () => expect(__EDITION__).toBe("pro"));
      test("alias", () => expect(rate).toBe(19));
      test("setupFiles", () => expect(isSetUp).toBe(true));
    `,
  }).run();
  assertNamedVerdicts(result, 3);
});

test("each module is compiled once for a run with two workers", async () => {
  // Each file waits for the other to start, so one worker cannot take both.
  const meets = (own, other) => `
    import fs from "node:fs";
    import { expect, test } from "vitest";
    import "./shared.js";
    test("meets ${other}", { timeout: 30_000 }, async () => {
      fs.writeFileSync("${own}.started", "");
      await expect.poll(() => fs.existsSync("${other}.started"), { timeout: 30_000 }).toBe(true);
    });
  `;
  const result = await vitestProject({
    "vitest.config.js": `
      import fs from "node:fs";
      import path from "node:path";
      const counter = {
        name: "counter",
        transform(code, id) {
          fs.appendFileSync("compiled.txt", path.basename(id) + "\\n");
        },
      };
      export default { plugins: [counter] };
    `,
    "shared.js": "export const shared = true;",
    "a.test.js": meets("a", "b"),
    "b.test.js": meets("b", "a"),
  }).run(["--workers", "2"]);
  assertNamedVerdicts(result, 2);
  const compiled = result.project.read("compiled.txt").trim().split("\n");
  assert.deepEqual(compiled.toSorted(), ["a.test.js", "b.test.js", "shared.js"]);
});

test("an error in a .vue file is reported at its line there", async () => {
  const files = {
    "vite.config.js": `
      import vue from "@vitejs/plugin-vue";
      export default { plugins: [vue()], test: { environment: "happy-dom" } };
    `,
    "Price.vue": `
      <template>
        <p>{{ cents }}</p>
      </template>

      <script setup lang="ts">
      const props = defineProps<{ cents: number }>();
      if (props.cents < 0) throw new RangeError("negative price");
      </script>
    `,
    "price.test.ts": `
      import { expect, test } from "vitest";
      import { createApp } from "vue";
      import Price from "./Price.vue";
      const mount = (cents: number) => createApp(Price, { cents }).mount(document.createElement("div"));
      test("renders", () => expect(mount(5).$el.textContent).toBe("5"));
      test("fails in the component", () => void mount(-1));
    `,
  };
  const result = await vitestProject(files, "vue", "@vitejs/plugin-vue", "happy-dom").run();
  assertNamedVerdicts(result, 2);
  assertShows(reportOf(result, "fails in the component"), "Price.vue:7:", 'throw new RangeError("negative price")');
});

test("an assertion is explained at its own line behind a plugin that moves lines", async () => {
  const result = await vitestProject({
    "vitest.config.js": `
      const banner = {
        name: "banner",
        enforce: "pre",
        transform(code, id) {
          const lines = code.split("\\n").map((line, index) => (index === 0 ? "AAAA" : "AACA"));
          const map = { version: 3, sources: [id], names: [], mappings: ";;;" + lines.join(";") };
          return { code: "globalThis.one = 1;\\nglobalThis.two = 2;\\nglobalThis.three = 3;\\n" + code, map };
        },
      };
      export default { plugins: [banner] };
    `,
    "a.test.ts": `
      import { assert, test } from "vitest";
      test("fails to balance", () => {
        const debit: number = 400 + three;
        const credit: number = 500 + two;
        assert(debit === credit);
      });
    `,
  }).run();
  assertNamedVerdicts(result, 1);
  assert.equal(failureOf(result).location.line, 5, result.output);
  assertShows(reportOf(result, "fails to balance"), "debit === credit", "403 === 502");
});

/** `statement` runs when the plugin is given `bad.js`, which only `bad.test.js` imports. */
const withFaultyPlugin = (statement) =>
  vitestProject({
    "vitest.config.js": `
      const faulty = {
        name: "faulty",
        transform(code, id) {
          if (id.endsWith("/bad.js")) ${statement}
        },
      };
      export default { plugins: [faulty] };
    `,
    "bad.js": "export const bad = true;",
    "bad.test.js": `import "./bad.js";\n${PASSING}`,
    "good.test.js": PASSING,
  });

test("a plugin that throws fails only the file that needs the module, and is named", async () => {
  const result = await withFaultyPlugin('throw new Error("cannot digest this");').run();
  assertNamedVerdicts(result, 1, { errors: 1 });
  assert.equal(result.files.find(({ errors }) => errors.length > 0).file, "bad.test.js");
  assertShows(result.stdout, 'The transform hook of the plugin "faulty" on bad.js', "cannot digest this");
});

test("a plugin that calls process.exit fails only the file that it was compiling", async () => {
  const result = await withFaultyPlugin("process.exit(0);").run();
  assert.equal(result.status, 1, result.output);
  assertShows(result.stdout, 'plugin "faulty" on bad.js failed: process.exit(0) was called', "1 failed, 1 passed");
});

test("a plugin that ends its process fails the run, and is named", async () => {
  const result = await withFaultyPlugin("process.reallyExit(0);").run();
  assert.equal(result.status, 1, result.output);
  assertShows(
    result.stdout,
    "The process for Vite ended with status 0",
    'The transform hook of the plugin "faulty" on bad.js was running',
  );
});

test("a plugin that throws as it starts is a usage error", async () => {
  const result = await vitestProject({
    "vitest.config.js": `
      const licensed = {
        name: "licensed",
        configResolved() {
          throw new Error("no licence file");
        },
      };
      export default { plugins: [licensed] };
    `,
    "a.test.js": PASSING,
  }).run();
  assertUsageError(result, "no licence file");
});

test("watch mode reruns what imports a module when a file that a plugin read for it changes", async (t) => {
  const watched = vitestProject({
    "vitest.config.js": `
      import fs from "node:fs";
      const motto = {
        name: "motto",
        transform(code, id) {
          if (id.endsWith("/motto.js")) return code.replace("MOTTO", fs.readFileSync("motto.txt", "utf8"));
        },
      };
      export default { plugins: [motto] };
    `,
    "motto.txt": "onward",
    "motto.js": 'export default "MOTTO";',
    "motto.test.js": `
      import { expect, test } from "vitest";
      import motto from "./motto.js";
      test("is onward", () => expect(motto).toBe("onward"));
    `,
    "other.test.js": PASSING,
  });
  const { first, write } = await watch(t, watched);
  assert.deepEqual(first, ["pass motto.test.js", "pass other.test.js"]);
  assert.deepEqual(await write({ "motto.txt": "backward" }), ["fail motto.test.js"]);
  assert.deepEqual(await write({ "motto.txt": "onward" }), ["pass motto.test.js"]);
});

test("what a plugin prints goes to standard error, and leaves a report on standard output whole", async () => {
  const { status, stdout, stderr } = await vitestProject({
    "vitest.config.js": `
      const chatty = {
        name: "chatty",
        configResolved() {
          console.log("chatty starts");
        },
        transform() {
          process.stdout.write("chatty transforms\\n");
        },
      };
      export default { plugins: [chatty] };
    `,
    "a.test.js": PASSING,
  }).start(["--reporter", "json"]).ended;
  assert.equal(status, 0, stderr);
  assert.equal(JSON.parse(stdout).format, "inquest-report");
  assert.doesNotMatch(stdout, /chatty/);
  assertShows(stderr, "chatty starts", "chatty transforms");
});

test("a plain project never loads Vite", async () => {
  const tripwire = (name, entries) => ({
    [`node_modules/${name}/package.json`]: {
      name,
      version: "4.1.0",
      type: "module",
      exports: {
        ...Object.fromEntries(entries.map((entry) => [entry, "./index.js"])),
        "./package.json": "./package.json",
      },
    },
    [`node_modules/${name}/index.js`]: `
      import fs from "node:fs";
      fs.writeFileSync("loaded.txt", "");
      throw new Error("${name} was loaded");
    `,
  });
  const plain = project({
    ...tripwire("vitest", [".", "./config", "./node"]),
    ...tripwire("vite", ["."]),
    "vitest.config.ts": `
      import path from "node:path";
      import { defineConfig } from "vitest/config";
      export default defineConfig({ resolve: { alias: { "~": path.resolve("lib") } } });
    `,
    "lib/look.css": "p { margin: 0; }",
    "lib/rate.ts": `
      import "./look.css";
      export const rate: number = 19;
    `,
    "a.test.ts": testFile("imports", 'expect((await import("~/rate")).rate).toBe(19);'),
  });
  assertPassed(await plain.run(), ["a.test.ts"]);
  assert(!plain.has("loaded.txt"));

  await plain.write({ "vitest.config.ts": configOf({ plugins: [{ name: "idle" }] }) }).run();
  assert(plain.has("loaded.txt"), "with a plugin, the stand-ins do notice that they are loaded");
});

test("a plugin is refused by name where Vitest is not installed", async () => {
  const result = await project({
    "vitest.config.js": `
      const shout = { name: "shout", transform: (code) => code.toUpperCase() };
      export default { plugins: [shout] };
    `,
    "a.test.js": PASSING,
  }).run();
  assertUsageError(result, '"plugins" has shout', "npm install --save-dev vitest", "--ignore-setting plugins");
});

test("Inquest does the work of the React plugin where Vitest is not installed", async () => {
  const result = await project({
    "vitest.config.js": `
      import react from "@vitejs/plugin-react";
      export default { plugins: [react()] };
    `,
    "a.test.jsx": testFile("compiles JSX", 'expect((<b id="x" />).props).toEqual({ id: "x" });'),
  })
    .link("react")
    .run();
  assertNamedVerdicts(result, 1);
});

test("resolveSnapshotPath also applies in a project with a plugin", async () => {
  const snapshotted = vitestProject({
    "vitest.config.js": `
      const resolveSnapshotPath = (file, extension) => file.replace(/\\.test\\.js$/, extension);
      export default { plugins: [{ name: "idle" }], test: { resolveSnapshotPath } };
    `,
    "a.test.js": testFile("total", "expect(41).toMatchSnapshot();"),
  });
  await snapshotted.run();
  assertShows(snapshotted.read("a.snap"), "exports[`total 1`] = `41`;");
  assert(!snapshotted.has("__snapshots__"));
});
