// Barrels load only what a test uses, and no result changes for it.
import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { Project, assertNamedVerdicts, assertShows, run } from "./support/project.mjs";

const noting = (name, rest) => `console.log("loaded ${name}");\n${rest}`;

const kit = (manifest = { sideEffects: false }, more = {}) =>
  Object.fromEntries(
    Object.entries({
      "package.json": JSON.stringify({ name: "kit", type: "module", main: "index.js", ...manifest }),
      "index.js":
        'export { default as saw } from "./saw.js";\nexport * from "./drill.js";\nexport * as bits from "./bits.js";',
      "saw.js": noting("saw", 'export default "saw";'),
      "drill.js": noting("drill", 'import { size } from "./bits.js";\nexport const drill = () => size;'),
      "bits.js": noting("bits", "export const size = 6;"),
      ...more,
    }).map(([name, text]) => [`node_modules/kit/${name}`, text]),
  );

const using = (imports, value = "saw") => ({
  "a.test.js": `${imports}\nit("loads", () => expect(${value}).toBeDefined());`,
});

const loadedBy = ({ output }) =>
  [
    ...output.chunks
      .map(({ text }) => text)
      .join("")
      .matchAll(/loaded (\w+)/g),
  ].map((match) => match[1]);

/** The first run proves the barrel. This gives what the second loads, file by file. */
async function loadedOnceProven(files, args = []) {
  const project = new Project(files);
  await project.run(args);
  const result = await project.run(args);
  assert.equal(result.status, 0, result.output);
  return result.files.toSorted((a, b) => a.file.localeCompare(b.file)).flatMap(loadedBy);
}

const SAW = 'import { saw } from "kit";';
const ALL = ["saw", "bits", "drill"];

describe("a package without effects", () => {
  for (const dialect of ["inquest", "vitest", "mocha"])
    test(`loads only the module of an imported name, in the ${dialect} dialect`, async () => {
      const imports = `import { expect } from "inquest";\nimport { it } from "vitest";\n${SAW}`;
      assert.deepEqual(await loadedOnceProven({ ...kit(), ...using(imports) }, ["--dialect", dialect, "a.test.js"]), [
        "saw",
      ]);
    });

  test("loads whole the first time", async () => {
    assert.deepEqual(loadedBy((await run({ ...kit(), ...using(SAW) })).files[0]), ALL);
  });

  test("finds a name behind a star, with what that module imports", async () => {
    assert.deepEqual(await loadedOnceProven({ ...kit(), ...using('import { drill } from "kit";', "drill()") }), [
      "bits",
      "drill",
    ]);
  });

  for (const imports of [
    'import * as all from "kit";',
    'const all = await import("kit");',
    'const all = require("kit");',
  ])
    test(`loads whole for ${imports}`, async () => {
      const source = `${imports}\nit("has all", () => expect(Object.keys(all).sort()).toEqual(["bits", "drill", "saw"]));`;
      assert.equal((await loadedOnceProven({ ...kit(), "a.test.js": source })).length, 3);
    });

  test("runs in its turn a module that it lists as having effects", async () => {
    assert.deepEqual(await loadedOnceProven({ ...kit({ sideEffects: ["*.css", "dri*.js"] }), ...using(SAW) }), [
      "bits",
      "drill",
      "saw",
    ]);
  });

  test("still imports another package for its effect", async () => {
    const files = {
      ...kit(undefined, { "bits.js": 'import "patch";\nexport const size = 6;' }),
      "node_modules/patch/index.js": noting("patch", ""),
      ...using(SAW),
    };
    assert.deepEqual(await loadedOnceProven(files), ["patch", "drill", "saw"]);
  });

  test("runs a module that adds to the exports of one that is used, and only then", async () => {
    const patching = kit(undefined, {
      "bits.js": noting("bits", "export class Bit {}"),
      "drill.js": noting("drill", 'import { Bit } from "./bits.js";\nBit.prototype.size = 6;\nexport const drill = 1;'),
    });
    assert.deepEqual(await loadedOnceProven({ ...patching, ...using(SAW) }), ["saw"]);
    const usesBit = using('import { bits } from "kit";', "new bits.Bit().size");
    assert((await loadedOnceProven({ ...patching, ...usesBit })).includes("drill"));
  });

  test("loads whole if a module awaits", async () => {
    const files = kit(undefined, { "bits.js": noting("bits", "export const size = await 6;") });
    assert.deepEqual(await loadedOnceProven({ ...files, ...using(SAW) }), ALL);
  });

  for (const [fault, source, message] of [
    ["imports what is gone", 'import "./gone.js";', "./gone.js"],
    ["throws", 'export const size = 6;\nthrow new Error("blu" + "nt");', "blunt"],
  ])
    test(`fails for an unused module that ${fault} since the last run`, async () => {
      const project = new Project({ ...kit(), ...using(SAW) });
      assertNamedVerdicts(await project.run(), 1);
      const { status, output } = await project.write({ "node_modules/kit/bits.js": source }).run();
      assert.equal(status, 1);
      assertShows(output, message);
    });

  test("stays proven when its files are written again as they were", async () => {
    const project = new Project({ ...kit(), ...using(SAW) });
    await project.run();
    assert.deepEqual(loadedBy((await project.write(kit()).run()).files[0]), ["saw"]);
  });

  test("refuses a name that it lacks", async () => {
    const { status, output } = await run({ ...kit(), ...using('import { dril } from "kit";', "dril") });
    assert.equal(status, 1);
    assertShows(output, "does not provide an export named 'dril'", "nearest is 'drill'");
  });

  test("loads whole with lazyBarrels off", async () => {
    const files = { ...kit(), ...using(SAW) };
    assert.deepEqual(await loadedOnceProven(files, ["--no-lazy-barrels"]), ALL);
    assert.deepEqual(await loadedOnceProven({ ...files, "inquest.config.json": '{ "lazyBarrels": false }' }), ALL);
  });
});

test("a package that says nothing of its effects loads whole", async () => {
  assert.deepEqual(await loadedOnceProven({ ...kit({}), ...using(SAW) }), ALL);
});

describe("a package that denies its effects", () => {
  const REGISTRY =
    "const tools = new Map();\nexport function register(name) {\n  return tools.set(name, 1);\n}\nexport const find = (name) => tools.get(name);";
  const BITS = 'import { bits } from "kit";';

  for (const [effect, modules, imports, value] of [
    ["sets a global", { "drill.js": "globalThis.power = 1;\nexport const drill = 1;" }, SAW, "globalThis.power"],
    ["patches a prototype", { "drill.js": "Array.prototype.drill = 1;\nexport const drill = 1;" }, SAW, "[].drill"],
    ["sets a variable", { "drill.js": 'process.env.POWER = "1";\nexport const drill = 1;' }, SAW, "process.env.POWER"],
    [
      "fills another module's export",
      {
        "bits.js": "export const sizes = { inner: {} };",
        "drill.js":
          'import { sizes } from "./bits.js";\nconst { inner } = sizes;\n  inner.big = 9;\nexport const drill = 1;',
      },
      BITS,
      "bits.sizes.inner.big",
    ],
    [
      "registers itself",
      {
        "bits.js": REGISTRY,
        "drill.js": 'import { register } from "./bits.js";\nexport const drill = register("drill");',
      },
      BITS,
      'bits.find("drill")',
    ],
    [
      "registers itself with a module that is imported past the barrel",
      {
        "bits.js": REGISTRY,
        "drill.js": 'import { register } from "./bits.js";\nregister("drill");\nexport const drill = 1;',
      },
      `${SAW}\nconst { find } = await import("kit/bits.js");`,
      'find("drill")',
    ],
  ])
    test(`still runs an unused module that ${effect}`, () =>
      loadedOnceProven({ ...kit(undefined, modules), ...using(imports, value) }));

  test("fails among other globals than those of its proof", async () => {
    const project = new Project({
      ...kit(undefined, { "bits.js": "export const size = window.size;" }),
      "window.js": "globalThis.window = {};",
      ...using(`import "./window.js";\n${SAW}`),
      "b.test.js": using(SAW)["a.test.js"],
    });
    const { files } = await project.run(["--workers", "1", "a.test.js", "b.test.js"]);
    assert.deepEqual(
      files.map(({ errors }) => errors[0]?.failure.summary),
      [undefined, "window is not defined"],
    );
  });

  test("fails under other variables than those of its proof", async () => {
    const project = new Project({
      ...kit(undefined, { "bits.js": "export const size = process.env.SIZE.length;" }),
      ...using(SAW),
    });
    assert.equal((await project.run([], { SIZE: "6" })).status, 0);
    assert.equal((await project.run()).status, 1);
  });

  test("evaluates no module under a stub that came after its barrel", () =>
    loadedOnceProven({
      ...kit(undefined, { "bits.js": "export const size = [Date.now(), process.env.SIZE, new WeakMap()];" }),
      "late.js": 'export { bits } from "kit";',
      "a.test.js": `${SAW}
        it("is real", async () => {
          vi.useFakeTimers({ now: 5, toFake: ["Date"] });
          vi.stubEnv("SIZE", "9");
          vi.stubGlobal("WeakMap", Map);
          const [time, variable, table] = (await import("./late.js")).bits.size;
          expect([time > 5, variable, table instanceof Map, Date.now(), process.env.SIZE, saw]).toEqual([true, undefined, false, 5, "9", "saw"]);
        });`,
    }));
});

describe("the project's own barrel", () => {
  const own = {
    "src/index.ts": 'export * from "./price.ts";\nexport * from "./tax.ts";',
    "src/price.ts": "export const price = () => 10;",
    "src/tax.ts":
      'import { price } from "./price.ts";\nexport const rate = 0.2;\nexport const tax = () => price() * rate;',
  };
  const USES_PRICE = 'import { price } from "./src/index.ts";\nit("costs", () => expect(price()).toBe(10));';

  const EFFECTS = {
    "a call": "globalThis.mark();",
    "a default value": "export const { a = globalThis.mark() } = {};",
    "a static field": "export class A { static a = globalThis.mark(); }",
    "a static block": "export class A { static { globalThis.mark(); } }",
    "a computed key": "export const a = { [globalThis.mark()]: 1 };",
    "a conversion": "const a = { toString: () => globalThis.mark() }; export const b = `${a}`;",
    "a spread": "const a = { get b() { globalThis.mark(); } }; export const c = { ...a };",
    "a class of its own named Map": "class Map { constructor() { globalThis.mark(); } } export const a = new Map();",
    "a default export": "export default globalThis.mark();",
  };
  test("runs an unused module that has any effect, whatever package.json says", async () => {
    const sources = Object.values(EFFECTS);
    const files = {
      "package.json": '{ "type": "module", "sideEffects": false }',
      "setup.js": "globalThis.marks = 0; globalThis.mark = () => String(++globalThis.marks);",
      "index.js": sources.map((_, index) => `export * as m${index} from "./m${index}.js";`).join("\n"),
      ...Object.fromEntries(sources.map((source, index) => [`m${index}.js`, `${source}\nexport const own = 1;`])),
      "a.test.js": `import "./setup.js";\nimport "./index.js";\nit("ran all", () => expect(marks).toBe(${sources.length}));`,
    };
    assertNamedVerdicts(await run(files), 1);
  });

  for (const [fault, source] of Object.entries({
    "a syntax error": "export const rate = ;",
    "a bad regular expression": "export const isRate = (text) => /[z-a]/.test(text);",
    "a missing import": 'import { gone } from "./price.ts";\nexport const tax = () => gone;',
    "an early read": "export const tax = rate;\nconst rate = 1;",
  }))
    test(`fails for ${fault} in an unused module`, async () => {
      const { status, output } = await run({ ...own, "src/tax.ts": source, "a.test.ts": USES_PRICE });
      assert.equal(status, 1, output);
      assertShows(output, "src/tax.ts");
    });

  test("lists its names in order, whichever were imported first", async () => {
    const source = `import { tax } from "./src/index.ts";
      it("lists", async () => expect([typeof tax, ...Object.keys(await import("./src/index.ts"))]).toEqual(["function", "price", "rate", "tax"]));`;
    assertNamedVerdicts(await run({ ...own, "a.test.ts": source }), 1);
  });

  test("keeps the real module for what was imported before a mock", async () => {
    const source = `import { vi } from "vitest";
      import { price } from "./src/index.ts";
      it("is real", async () => {
        vi.doMock("./src/price.ts", () => ({ price: () => 100 }));
        expect([price(), (await import("./src/index.ts")).tax()]).toEqual([10, 2]);
      });`;
    assertNamedVerdicts(await run({ ...own, "a.test.ts": source }), 1);
  });

  test("passes on a mock, and a spy", async () => {
    const files = {
      "a.test.ts": `import { vi } from "vitest";
        import { tax } from "./src/index.ts";
        vi.mock("./src/price.ts", () => ({ price: () => 100 }));
        it("is mocked", () => expect(tax()).toBe(20));`,
      "b.test.ts": `import { vi } from "vitest";
        import { tax } from "./src/index.ts";
        import * as prices from "./src/price.ts";
        it("is spied on", () => {
          vi.spyOn(prices, "price").mockReturnValue(50);
          expect(tax()).toBe(10);
        });`,
    };
    assertNamedVerdicts(await run({ ...own, ...files }), 2);
  });

  test("gives the coverage of a whole barrel", async () => {
    const project = new Project({ ...own, "a.test.ts": USES_PRICE });
    const tableOf = async (...args) => (await project.run(["--coverage", ...args])).output.match(/^.*\|.*$/gm);
    const whole = await tableOf("--no-lazy-barrels");
    assertShows(whole.join("\n"), "tax.ts");
    assert.deepEqual(await tableOf(), whole);
  });
});

describe("workers that start on an empty cache", () => {
  const project = () => {
    const source = using(SAW)["a.test.js"];
    return new Project({ ...kit(), "a.test.js": source, "b.test.js": source, "c.test.js": source });
  };
  const runOn = (each) => each.run(["--workers", "3"], { INQUEST_CACHE_DIR: each.path("cache") });
  const entriesOf = (each, pattern) => fs.readdirSync(each.path("cache")).filter((name) => pattern.test(name));

  test("share what they find, and leave no claim behind", async () => {
    const shared = project();
    assertNamedVerdicts(await runOn(shared), 3);
    assert.deepEqual(entriesOf(shared, /\.claim$/), []);
  });

  for (const [holder, pid] of Object.entries({ "has ended": 2 ** 31 - 1, "never finishes": process.pid }))
    test(`go on past the claim of a process that ${holder}`, async () => {
      const claimed = project();
      await runOn(claimed);
      const [plan] = entriesOf(claimed, /\.plan-/);
      fs.rmSync(claimed.path(`cache/${plan}`));
      claimed.write({ [`cache/${plan}.claim`]: String(pid) });
      assertNamedVerdicts(await runOn(claimed), 3);
      assert.deepEqual(entriesOf(claimed, /\.plan-/), [plan]);
    });
});
