// Projects for each of the ways in which Inquest takes snapshots.
import { project } from "./vitest.mjs";

export const SNAP = "__snapshots__/a.test.js.snap";
export const CI = { CI: "true" };

const JEST_HEADER = "// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing";
const VITEST_HEADER = "// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html";

const forJest = (files) =>
  project({ "package.json": { scripts: { test: "jest" } }, "jest.config.json": { transform: {} }, ...files });

export const KINDS = {
  own: { title: "Inquest's own dialect", header: VITEST_HEADER, failing: "fails", create: project },
  vitest: {
    title: "Vitest",
    header: VITEST_HEADER,
    failing: "fails",
    create: (files) =>
      project({
        "package.json": { type: "module", scripts: { test: "vitest" } },
        "vitest.config.js": "export default { test: { globals: true } };",
        ...files,
      }).link("vitest", "vite"),
  },
  jest: {
    title: "an installed Jest",
    header: JEST_HEADER,
    failing: "failing",
    create: (files) => forJest(files).link("jest"),
  },
  imitation: { title: "Jest's imitation", header: JEST_HEADER, failing: "failing", create: forJest },
};

export const snapFile = ({ header }, entries) =>
  `${header}\n${Object.entries(entries)
    .map(([key, value]) => `\nexports[\`${key}\`] = \`${value}\`;\n`)
    .join("")}`;

export function entriesIn(text = "") {
  const entries = {};
  new Function("exports", text)(entries);
  return entries;
}

/** Keeps each run of generated files within the time that a process is given. */
export const inBatches = (items, size) =>
  Array.from({ length: Math.ceil(items.length / size) }, (_, index) => items.slice(index * size, (index + 1) * size));
