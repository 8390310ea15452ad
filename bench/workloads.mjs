// The benchmark's projects: the same TypeScript sources and tests, spelled for each runner.
import fs from "node:fs";
import path from "node:path";

const SIZES = {
  one: { files: 1, modules: 5 },
  app: { files: 200, modules: 60 },
  app10: { files: 2000, modules: 60 },
  deps: { files: 50, modules: 5, usesZod: true },
};

const SPELLINGS = {
  vitest: { imports: 'import { describe, expect, it } from "vitest";', same: (a, b) => `expect(${a}).toEqual(${b})` },
  globals: { imports: "", same: (a, b) => `expect(${a}).toEqual(${b})` },
  node: {
    imports: 'import assert from "node:assert";\nimport { describe, it } from "node:test";',
    same: (a, b) => `assert.deepStrictEqual(${a}, ${b})`,
  },
};

export const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index));

export function writeProject(folder, files) {
  for (const [name, text] of Object.entries({ "package.json": '{ "private": true, "type": "module" }', ...files })) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
  return folder;
}

/** One class and eight functions. */
const shelf = (n) => `export interface Box${n} { code: number; owner: string; weights: number[] }

export class Shelf${n} {
  readonly #boxes = new Map<number, Box${n}>();

  put(box: Box${n}): this {
    if (this.#boxes.has(box.code)) throw new RangeError(\`box \${box.code} is here already\`);
    this.#boxes.set(box.code, box);
    return this;
  }

  inventory(): { boxes: number; weight: number; owners: string[] } {
    const boxes = [...this.#boxes.values()];
    const weight = boxes.flatMap((box) => box.weights).reduce((sum, each) => sum + each, ${n});
    return { boxes: boxes.length, weight, owners: boxes.map((box) => box.owner).sort() };
  }
}
${repeat(
  8,
  (k) => `
export function convert${n}_${k}(weights: readonly number[], rate: number = ${k + 2}): number[] {
  return weights.filter((weight) => Number.isFinite(weight)).map((weight) => weight * rate);
}`,
).join("\n")}
`;

/** Ten tests with two assertions each, on modules that come through the barrel. */
function testFile(file, { modules, usesZod }, { imports, same }) {
  const n = file % modules;
  const tests = repeat(
    10,
    (t) => `  it("weighs box ${t}", () => {
    const box = { code: ${t}, owner: "o${file}", weights: convert${n}_0([1, ${t}]) };
    const shelf = new Shelf${n}().put(${usesZod ? "shape.parse(box)" : "box"});
    ${same("shelf.inventory()", `{ boxes: 1, weight: ${n + 2 + 2 * t}, owners: ["o${file}"] }`)};
    ${same(`convert${n}_0([NaN, 2], ${t})`, `[${2 * t}]`)};
  });`,
  );
  const shape =
    'import { z } from "zod";\nconst shape = z.object({ code: z.number(), owner: z.string(), weights: z.array(z.number()) });';
  return `${imports}\nimport { Shelf${n}, convert${n}_0 } from "../src/index.ts";\n${usesZod ? shape : ""}\ndescribe("shelf ${file}", () => {\n${tests.join("\n")}\n});\n`;
}

export function generate(home, workload, spelling) {
  const size = SIZES[workload];
  return writeProject(path.join(home, `${workload}-${spelling}`), {
    "src/index.ts": repeat(size.modules, (n) => `export * from "./shelf${n}.ts";\n`).join(""),
    ...Object.fromEntries(repeat(size.modules, (n) => [`src/shelf${n}.ts`, shelf(n)])),
    ...Object.fromEntries(
      repeat(size.files, (file) => [`test/t${file}.test.ts`, testFile(file, size, SPELLINGS[spelling])]),
    ),
  });
}

/** Each `.test.js` file here times its own loop, and writes the milliseconds to a file. */
export function generateLoops(home) {
  const timed = (name, loop) =>
    `const started = performance.now();\n${loop}\nfs.writeFileSync("${name}.ms", String(performance.now() - started));`;
  const asTest = (imports, body) =>
    `import fs from "node:fs";\nimport { test } from "vitest";\n${imports}\ntest("loop", { timeout: 120000 }, () => {\n${body}\n});`;
  const [calls, hot] = [
    'import { mix, Vector } from "./index.js";',
    "let n = 1;\nfor (let i = 0; i < 1e8; i++) n = mix(n, new Vector(i, n).dot(3));\nif (n === 0.5) throw n;",
  ];
  const pairs = (check) =>
    `const values = [1, 2, 3, 4];\nfor (let i = 0; i < 1e6; i++) { const a = values[i & 3], b = (i & 3) + 1; ${check}; }`;
  return writeProject(path.join(home, "loops"), {
    "index.js": 'export * from "./mix.js";\nexport * from "./vector.js";',
    "rotate.js": "export const rotate = (n, by) => (n << by) | (n >>> (32 - by));",
    "mix.js":
      'import { rotate } from "./rotate.js";\nexport function mix(a, b) { return rotate(Math.imul(a ^ b, 0x9e3779b1), 13); }',
    "vector.js":
      "export class Vector { constructor(x, y) { this.x = x & 255; this.y = y & 255; } dot(k) { return this.x * k + this.y; } }",
    "cpu.test.js": asTest(calls, timed("cpu", hot)),
    "cpu.js": `import fs from "node:fs";\n${calls}\n(() => {\n${timed("cpu", hot)}\n})();`,
    "assert.test.js": asTest('import { assert } from "inquest";', timed("assert", pairs("assert(a === b)"))),
    "expect.test.js": asTest('import { expect } from "vitest";', timed("expect", pairs("expect(a).toBe(b)"))),
  });
}
