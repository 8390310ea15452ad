// Every declared test runs: `only` by each runner's rule, generators, and node:test's expected failures.
import { test } from "node:test";
import { assertNamedVerdicts, assertShows, reportOf } from "./support/project.mjs";
import { project } from "./support/vitest.mjs";

const projectFor = (script, source) => project({ "package.json": { scripts: { test: script } }, "a.test.js": source });

test("under Jest or no other runner, an only in a skipped suite leaves the rest of the file running", async () => {
  const source = `
    describe.skip("parked", () => {
      test.only("skips", () => {});
    });
    test("runs", () => {});
  `;
  assertNamedVerdicts(await projectFor("jest", source).run(), 2);
  assertNamedVerdicts(await projectFor("jest", source).link("jest").run(), 2);
  assertNamedVerdicts(await project({ "a.test.js": source }).run(), 2);
});

test("under Mocha, an only on a test shuts out the suites beside it", async () => {
  const source = `
    it.only("runs", () => {});
    describe.only("beside", () => {
      it("skips", () => {});
    });
  `;
  assertNamedVerdicts(await projectFor("mocha a.test.js", source).run(), 2);
});

for (const script of ["jest", "vitest --globals", "mocha a.test.js", "node --test"]) {
  test(`the body of a generator runs in a project of ${script.split(" ")[0]}`, async () => {
    const source = `
      ${script.startsWith("node") ? 'const { it } = require("node:test");' : ""}
      it("gets what it yields", function* () {
        if ((yield Promise.resolve(1)) !== 1) throw new Error("another value");
      });
      it("fails after a yield", async function* () {
        yield 1;
        throw new Error("reached");
      });
    `;
    assertNamedVerdicts(await projectFor(script, source).run(), 2);
  });
}

test("a generator that a hook happens to return is left alone", async () => {
  const source = `
    function* numbers() {
      yield 1;
    }
    let steps;
    beforeEach(() => (steps = numbers()));
    it("starts it", () => expect(steps.next().value).toBe(1));
  `;
  assertNamedVerdicts(await project({ "a.test.js": source }).run(), 1);
});

test("expectFailure accepts only an error that its validator does", async () => {
  const source = `
    const { describe, test } = require("node:test");
    const broken = () => {
      throw Object.assign(new RangeError("rounding"), { code: "E1" });
    };
    test("takes a label", { expectFailure: "known" }, broken);
    test("takes a class", { expectFailure: RangeError }, broken);
    test("takes properties", { expectFailure: { code: "E1" } }, broken);
    test("takes a label and a match", { expectFailure: { label: "known", match: /round/ } }, broken);
    test("fails by its class", { expectFailure: TypeError }, broken);
    test("fails by its properties", { expectFailure: { code: "E2" } }, broken);
    test("fails by its function", { expectFailure: { match: (error) => error.code === "E2" } }, broken);
    describe("inherited", { expectFailure: /disk/ }, () => test("fails by its suite's pattern", broken));
  `;
  const result = await projectFor("node --test", source).run();
  assertNamedVerdicts(result, 8);
  assertShows(reportOf(result, "fails by its class"), "rounding", "not the failure that the test is marked to expect");
});
