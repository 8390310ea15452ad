import assert from "node:assert/strict";
import { Project } from "./project.mjs";

/** Runs a project that fails, and gives its result with the findings. */
export async function diagnosed(project, args = [], env = {}) {
  const result = await (project instanceof Project ? project : new Project(project)).run(["--diagnose", ...args], env);
  assert.equal(result.status, 1, result.output);
  const all = result.events.flatMap((event) => (event.type === "diagnosis" ? event.diagnosis : []));
  return { ...result, ...all[0], all };
}

export const culpritsOf = ({ polluter }) => polluter?.culprits.map(({ file, names }) => [file, ...names].join(" > "));

export const hunksOf = ({ change }) =>
  change?.hunks.map(({ file, added, fate }) => `${file}: ${fate ?? added.join().trim()}`);

export const variablesOf = ({ frames: [{ variables }] }) =>
  Object.fromEntries(variables.map(({ name, value }) => [name, value]));
