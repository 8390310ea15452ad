import assert from "node:assert/strict";
import { test } from "node:test";
import { assertNamedVerdicts, run } from "./support/project.mjs";

test("a promise hook ends with its file, and costs no worker", async () => {
  const result = await run(
    {
      "a.test.js": `import { AsyncLocalStorage } from "node:async_hooks";
        import fs from "node:fs";
        import v8 from "node:v8";
        it("hooks", () => {
          new AsyncLocalStorage().run(1, () => {});
          v8.promiseHooks.onInit(() => { if (globalThis.isWatched) fs.writeFileSync("heard", ""); });
        });`,
      "b.test.js": `import fs from "node:fs";
        it("is not heard", async () => {
          globalThis.isWatched = true;
          await Promise.resolve();
          expect(fs.existsSync("heard")).toBe(false);
        });
        it("fails by a late error", async () => { await null; setTimeout(() => { throw new Error("late"); }); });`,
    },
    ["--workers", "1"],
  );
  assertNamedVerdicts(result, 3);
  assert.equal(new Set(result.files.map(({ execution }) => execution.pid)).size, 1);
});
