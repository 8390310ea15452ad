// Another runner's coverage reporters write what they write there.
import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { assertShows, run } from "./support/project.mjs";

const SHOP = {
  "tax.js": "export const tax = (net) => net * 2;",
  "a.test.js": 'import { tax } from "./tax.js";\nit("taxes", () => { tax(1); });',
};
const underJest = (coverageReporters) => ({ "jest.config.json": JSON.stringify({ coverageReporters }) });
const underVitest = (reporter) => ({
  "vitest.config.js": `export default ${JSON.stringify({ test: { globals: true, coverage: { reporter } } })};`,
});

for (const [runner, listing] of Object.entries({ Jest: underJest, Vitest: underVitest })) {
  const covered = async (reporters) => (await run({ ...SHOP, ...listing(reporters) }, ["--coverage"])).project;

  test(`under ${runner}, lcov comes with its pages`, async () => {
    assertShows((await covered(["lcov"])).read("coverage/lcov-report/index.html"), "tax.js");
  });

  test(`under ${runner}, a reporter gets its options`, async () => {
    const project = await covered([["lcovonly", { projectRoot: "..", file: "shop.info" }]]);
    assertShows(project.read("coverage/shop.info"), `SF:${path.join(path.basename(project.root), "tax.js")}`);
    assert(!project.has("coverage/lcov-report"));
  });
}
