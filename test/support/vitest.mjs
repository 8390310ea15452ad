// Inline projects that are laid out like real source, with or without Vitest installed.
import assert from "node:assert/strict";
import { Project, until } from "./project.mjs";

/** Text that starts with a line break loses it and its indentation, so that line 1 is the first line of code. */
function dedent(text) {
  const indentation = /^\n( *)/.exec(text)?.[1];
  return indentation === undefined ? text : `${text.replaceAll(`\n${indentation}`, "\n").trim()}\n`;
}

/** A content that is no string is written as JSON. */
const laidOut = (files) =>
  Object.fromEntries(
    Object.entries(files).map(([name, content]) => [
      name,
      typeof content === "string" ? dedent(content) : JSON.stringify(content, null, 2),
    ]),
  );

export const project = (files) => new Project(laidOut(files));

export const vitestProject = (files, ...packages) => project(files).link("vitest", "vite", ...packages);

/** A configuration module, for settings that are only data. */
export const configOf = (settings) => `export default ${JSON.stringify(settings, null, 2)};\n`;

/** A file with one test, whose body is the statements. */
export const testFile = (name, ...statements) =>
  [
    'import { expect, test } from "vitest";',
    `test(${JSON.stringify(name)}, async () => {`,
    ...statements.map((statement) => `  ${statement}`),
    "});\n",
  ].join("\n");

export const PASSING = testFile("passes", "expect(1).toBe(1);");
export const FAILING = testFile("fails", "expect(1).toBe(2);");

/** The files that ran, as reports name them, in order of those names. */
export const filesOf = ({ files }) =>
  files.map((result) => (result.project ? `[${result.project}] ${result.file}` : result.file)).toSorted();

export function assertPassed(result, files) {
  assert.equal(result.status, 0, result.output);
  assert.deepEqual(filesOf(result), files, result.output);
}

/** Starts watch mode. `first` and `write` give the lines of the files in the run that follows, sorted. */
export async function watch(t, watched) {
  const running = watched.start(["--watch", "--workers", "1"], { stdin: "pipe" });
  t.after(() => (running.child.kill(), running.ended));
  let seen = 0;
  async function nextRun() {
    await until(
      () => running.output.includes("Watching for changes", seen),
      () => running.output,
    );
    const output = running.output.slice(seen);
    seen = running.output.length;
    return (output.match(/^(?:pass|fail) (?:\[.+?\] )?\S+/gm) ?? []).toSorted();
  }
  return { first: await nextRun(), write: (files) => (watched.write(laidOut(files)), nextRun()) };
}
