// A project that has Inquest and no other runner: mocks, fixtures, and imports from the wrong place.
import assert from "node:assert/strict";
import path from "node:path";
import { describe, test } from "node:test";
import { CHECKOUT, assertNamedVerdicts, assertShows, launch, reportOf, run } from "./support/project.mjs";

const PRICES = {
  "rate.js": "export const rate = () => 1;",
  "price.js": 'import { rate } from "./rate.js";\nexport const price = (net) => net * rate();',
};

describe("vi", () => {
  for (const [form, head, vi] of [
    ["by its name", 'import { vi } from "inquest";', "vi"],
    ["under another", 'import { vi as mocks } from "inquest";', "mocks"],
    ["from the namespace", 'import * as inquest from "inquest";', "inquest.vi"],
  ])
    test(`mocks a module before the imports, when imported ${form}`, async () => {
      const source = `import { price } from "./price.js";\n${head}
        ${vi}.mock("./rate.js", () => ({ rate: () => 3 }));
        it("triples", () => expect(price(2)).toBe(6));`;
      assertNamedVerdicts(await run({ ...PRICES, "a.test.js": source }), 1);
    });

  test("leaves the strict rules to a file that imports the rest of the API", async () => {
    const source = 'import { test } from "inquest";\nimport { gone } from "./rate.js";\ntest("reads", () => gone);';
    assertShows((await run({ ...PRICES, "a.test.js": source })).output, "Missing export");
  });
});

describe("a name from the wrong entry", () => {
  for (const [name, wrong, right] of [
    ["like", "inquest", "inquest/matchers"],
    ["spawn", "inquest", "inquest/panic"],
    ["assertThat", "inquest/matchers", "inquest"],
  ])
    test(`${name} is traced to ${right}`, async () => {
      const { output } = await run({ "a.test.ts": `import { ${name} } from "${wrong}";\nit("a", () => ${name}());` });
      assertShows(output, `Import it from '${right}'.`);
    });

  test("a type is no missing name", async () => {
    const source = 'import { Config, test } from "inquest";\ntest("a", () => { const _: Config = {}; });';
    assertNamedVerdicts(await run({ "a.test.ts": source }), 1);
  });
});

describe("a fixture", () => {
  const withFixtures = (fixtures, tests) =>
    run({
      "a.test.js": `import { test as base } from "inquest";\nlet starts = 0;\nconst test = base.extend(${fixtures});\n${tests}`,
    });

  test("that nobody has destructured cannot be read", async () => {
    const result = await withFixtures(
      "{ user: ({}, use) => use({ isAdmin: true }), role: (context, use) => use(context.user?.isAdmin) }",
      `test("fails in a test", (context) => expect(context.user?.isAdmin).toBeFalsy());
      test("fails in a fixture", ({ role }) => expect(role).toBeFalsy());
      test("is not in the way", (context) => expect({ ...context }.task.name).toBe("is not in the way"));
      test("is in the rest", ({ task, ...rest }) => expect(rest.user.isAdmin).toBe(true));
      test("may be quoted", ({ "user": { isAdmin } }) => expect(isAdmin).toBe(true));`,
    );
    assertNamedVerdicts(result, 5);
    assertShows(reportOf(result, "fails in a test"), "({ user }) =>");
  });

  test("of the file follows an override of what it uses, within that suite", async () => {
    const result = await withFixtures(
      '{ url: "a", db: [({ url }, use) => use(url + ++starts), { scope: "file" }] }',
      `test("has the usual", ({ db }) => expect(db).toBe("a1"));
      test.describe("elsewhere", () => {
        test.override({ url: "b" });
        test("has its own", ({ db }) => expect(db).toBe("b2"));
      });
      test("has the usual again", ({ db }) => expect(db).toBe("a1"));`,
    );
    assertNamedVerdicts(result, 3);
  });

  test("of the file is warned of one that ends with the test", async () => {
    const fixtures = '{ link: ({}, use) => use(1), db: [({ link }, use) => use(link), { scope: "file" }] }';
    assertShows((await withFixtures(fixtures, 'test("a", ({ db }) => {});')).output, 'uses "link", which is torn down');
  });

  for (const [fault, statement] of [
    ["failed", 'throw new Error("busy")'],
    ["hung", "await new Promise(() => {})"],
  ])
    test(`of the file that has ${fault} is set up again by a retry, and only by that`, async () => {
      const result = await withFixtures(
        `{ queue: [async ({}, use) => { if (++starts === 1) ${statement}; await use(starts); }, { scope: "file" }] }`,
        `test("fails first", { timeout: 100 }, ({ queue }) => {});
        test("fails too", { timeout: 100 }, ({ queue }) => {});
        test("retries", { timeout: 500, retry: 1 }, ({ queue }) => expect(queue).toBe(2));
        test("shares it", ({ queue }) => expect(queue).toBe(2));`,
      );
      assertNamedVerdicts(result, 4);
    });
});

test("the example of a service passes tsc --strict", async () => {
  const compiler = path.join(CHECKOUT, "node_modules/typescript/bin/tsc");
  const { status, output } = await launch(process.execPath, [compiler, "-p", "examples/service"], CHECKOUT).ended;
  assert.equal(status, 0, output);
});
