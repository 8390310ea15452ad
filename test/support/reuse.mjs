// A project that has run once with --reuse, and what its next runs reuse.
import assert from "node:assert/strict";
import { Project } from "./project.mjs";

export const prices = ({ rate = "0.2", fee = "5", currency = '"EUR"' } = {}) => `export const currency = ${currency};
export function tax(net) {
  return net * ${rate};
}
export const shipping = (weight = 1) =>
  weight > 9 ? 50 : ${fee};
`;

export const SHOP = {
  "prices.js": prices(),
  "tax.test.js": 'import { tax } from "./prices.js";\nit("tax", () => { expect(tax(100)).toBe(20); });',
  "shipping.test.js":
    'import { currency, shipping } from "./prices.js";\nit("shipping", () => { expect(shipping() + currency).toBe("5EUR"); });',
};

const namesOf = (files) => files.map(({ file }) => file.replace(/\.test\.\w+$/, "")).toSorted();

export async function afterFirstRun(files, args = [], env = {}) {
  const project = files instanceof Project ? files : new Project(files);
  const cache = { INQUEST_CACHE_DIR: `${project.root}-cache` };
  async function run(moreArgs = [], moreEnv = {}) {
    const result = await project.run(["--reuse", ...args, ...moreArgs], { ...cache, ...env, ...moreEnv });
    const reasons = Object.fromEntries(result.files.map((each) => [namesOf([each])[0], each.ranBecause]));
    return { ...result, reasons, reused: namesOf(result.files.filter(({ reused }) => reused)) };
  }
  const first = await run();
  assert.equal(first.status, 0, first.output);
  return { project, cache, first, run, edit: (changes, ...rest) => (project.write(changes), run(...rest)) };
}
