// What brought a failure about is data in the report, for programs to go by.
import assert from "node:assert/strict";
import { test } from "node:test";
import { SLEEP, run } from "./support/project.mjs";

test("a failure has its origin, and a plain throw has none", async () => {
  const { tests } = await run({
    "a.test.js": `${SLEEP}
      it("none", () => { throw new Error("an unhandled rejection, after the test had finished"); });
      it("uncaught-exception", async () => { setTimeout(() => { throw new Error("x"); }); await sleep(30); });
      it("unhandled-rejection", async () => { Promise.reject(new Error("x")); await sleep(30); });
      it("unawaited-assertion", async () => { Promise.resolve().then(() => expect(1).toBe(2)); await sleep(30); });
      it("overrun", () => { for (const end = Date.now() + 60; Date.now() < end; ); }, 20);
      it("missing-package", () => import("not-installed"));
      describe("hooked", () => { beforeEach(() => { throw new Error("x"); }); it("each-hook", () => {}); });
      it("leftover-work", () => { setTimeout(() => { throw new Error("x"); }, 30); });`,
  });
  assert.equal(tests.length, 8);
  for (const { names, failures } of tests) assert.equal(failures[0].origin ?? "none", names.at(-1));
});
