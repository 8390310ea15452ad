// Runs one project under a release of a runner and under Inquest, and holds the second against the first.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { describe } from "node:test";
import { BIN, Project, launch } from "../support/project.mjs";
import { chosen, folderOf, nameOf, nodeOf } from "./releases.mjs";

export function forEachRelease(runner, declare) {
  for (const release of chosen((process.env.VERSIONS ?? "").split(" ").filter(Boolean)))
    if (release.runner === runner) describe(nameOf(release), () => declare(release));
}

export const installedFile = (release, name) => path.join(folderOf(release), "node_modules", name);

/** The sample's files are those of a folder of `samples`, and `files`. */
export function sampleOf(release, sample, files) {
  const project = new Project({});
  for (const folder of ["shared", sample])
    fs.cpSync(path.join(import.meta.dirname, "samples", folder), project.root, { recursive: true });
  // One link for each package, so that what tools write into node_modules ends with the project.
  fs.mkdirSync(project.path("node_modules"));
  for (const name of fs.readdirSync(installedFile(release, "")).filter((each) => !each.startsWith(".")))
    fs.symlinkSync(installedFile(release, name), project.path(`node_modules/${name}`), "junction");
  return project.write(files);
}

export function commandOf(release) {
  const { bin } = JSON.parse(fs.readFileSync(installedFile(release, `${release.runner}/package.json`), "utf8"));
  return installedFile(release, path.join(release.runner, bin[release.runner] ?? bin));
}

/** Also takes the facts and the lists of names that the sample has noted. */
export async function runNode(release, project, args, env) {
  fs.writeFileSync(project.path("notes.jsonl"), "");
  const ended = await launch(nodeOf(release), args, project.root, {
    env: { NOTES: project.path("notes.jsonl"), MAJOR: String(release.major), NO_COLOR: "1", ...env },
  }).ended;
  const notes = project.read("notes.jsonl").split("\n").filter(Boolean).map(JSON.parse);
  const ofKind = (kind) => Object.fromEntries(notes.filter(([each]) => each === kind).map(([, ...rest]) => rest));
  return { ...ended, facts: ofKind("fact"), names: ofKind("names") };
}

export const verdictOf = (status, names) =>
  `${{ pending: "skipped", todo: "skipped" }[status] ?? status}: ${names.filter(Boolean).join(" ")}`;

/** The format of Jest, which Vitest writes too. */
export const verdictsOfJson = (text) =>
  JSON.parse(text).testResults.flatMap(({ assertionResults }) =>
    assertionResults.map(({ status, ancestorTitles, title }) => verdictOf(status, [...ancestorTitles, title])),
  );

export async function runInquest(release, project, args = []) {
  const ended = await runNode(release, project, [BIN, "--reporter=json=inquest.json", "--workers=1", ...args]);
  assert(ended.status === 0 || ended.status === 1, ended.output);
  const { events } = JSON.parse(project.read("inquest.json"));
  const files = events.flatMap(({ type, result }) => (type === "file-finished" ? result : []));
  return {
    ...ended,
    verdicts: files.flatMap(({ tests }) => tests.map(({ status, names }) => verdictOf(status, names))),
    errors: files.flatMap(({ errors }) => errors.map(({ failure }) => failure.summary)),
    warnings: events.flatMap(({ type, message }) => (type === "warning" ? message : [])),
  };
}

const missingFrom = (list, wanted) => wanted.filter((each) => !list.includes(each));

export function assertSameRun(ours, theirs) {
  for (const status of ["passed", "failed"])
    assert(
      theirs.verdicts.some((each) => each.startsWith(status)),
      `no test ${status} under the runner itself:\n${theirs.output}`,
    );
  const facts = Object.keys({ ...theirs.facts, ...ours.facts })
    .filter((name) => JSON.stringify(ours.facts[name]) !== JSON.stringify(theirs.facts[name]))
    .map((name) => `${name}: ${JSON.stringify(ours.facts[name])}, not ${JSON.stringify(theirs.facts[name])}`);
  const faults = [
    ...missingFrom(ours.verdicts, theirs.verdicts).map((each) => `only the runner has ${each}`),
    ...missingFrom(theirs.verdicts, ours.verdicts).map((each) => `only Inquest has ${each}`),
    ...facts,
    ...ours.errors,
    ...ours.warnings,
  ];
  assert(faults.length === 0, faults.join("\n"));
  assert.equal(ours.verdicts.length, theirs.verdicts.length);
  assert.equal(ours.status, Math.sign(theirs.status), ours.output);
}

/** `internal` has, for a list, the names in it that the runner's manual and types do not offer to tests. */
export function assertHasApi(ours, theirs, internal = {}) {
  assert(Object.keys(theirs.names).length > 0, `the runner listed no names:\n${theirs.output}`);
  const faults = Object.entries(theirs.names).flatMap(([list, names]) => {
    const missing = missingFrom([...(ours.names[list] ?? []), ...(internal[list]?.split(/\s+/) ?? [])], names);
    return names.length === 0 ? `${list} was not read` : missing.length > 0 ? `${list} lacks ${missing.join(" ")}` : [];
  });
  assert(faults.length === 0, faults.join("\n"));
}

/** The engine is left out, so this tries the flags and the reporter that Inquest starts the runner with. */
export async function assertHandsOver(release, project, theirs) {
  const ours = await runInquest(release, project, ["--engine=own"]);
  assert.deepEqual(ours.verdicts.toSorted(), theirs.verdicts.toSorted(), ours.output);
  assert.equal(ours.status, Math.sign(theirs.status), ours.output);
}

export function once(make) {
  let made;
  return () => (made ??= make());
}
