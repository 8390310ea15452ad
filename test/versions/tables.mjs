// Holds a table of settings and flags against the lists of a release.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { loadTable } from "../support/tables.mjs";

export const inCamelCase = (flag) => flag.replace(/(?<=[a-z])-([a-z])/g, (_, letter) => letter.toUpperCase());

/** Each flag in a help text, with its other spellings and the text that describes it. */
export function flagsInHelp(help) {
  return help
    .split(/^(?= {2,6}--?[a-z])/im)
    .slice(1)
    .map((text) => {
      const [spelled] = /^ +(?:--?[\w.<>-]+(?:,\s+)?)+/.exec(text);
      const names = [...spelled.matchAll(/(?<=\s)--?(?:no-)?([\w.<>-]+)/g)].map(([, name]) => inCamelCase(name));
      return { names, text: text.slice(spelled.length) };
    });
}

export const filesBelow = (folder, pattern) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => pattern.test(name))
    .map((name) => fs.readFileSync(path.join(folder, name), "utf8"));

/** The keys of the block that `opening` starts, in code that is laid out by indentation. */
export function keysOfBlock(texts, opening) {
  const block = new RegExp(`^${opening}.*\\{\\n([^]*?)^\\}`, "m");
  return texts.flatMap((text) => {
    const body = block.exec(text)?.[1] ?? "";
    const [indentation] = /^[ \t]*/.exec(body);
    return body.match(new RegExp(`(?<=^${indentation}(?:readonly )?)\\w+(?=\\??[:(])`, "gm")) ?? [];
  });
}

/** `lists` has the names in each list, and one that proves it was read. `noRun` are flags that start no run. */
export async function assertAccountsFor(runner, lists, noRun = []) {
  const { known, aliases } = await loadTable(runner);
  const faults = Object.entries(lists).flatMap(([list, [names, sample]]) => {
    assert(names.includes(sample), `${list} was not read, as it lacks ${sample}`);
    const settings = new Set(names.map((name) => (aliases[name] ?? name).split(".")[0]));
    const missing = [...settings].filter((name) => !known.has(name) && !noRun.includes(name));
    return missing.length > 0 ? `neither honoured, harmless nor refused, of ${list}: ${missing.join(" ")}` : [];
  });
  assert(faults.length === 0, faults.join("\n"));
}

/** The value of a flag that is taken for a switch would become a filter. */
export async function assertTakesValues(runner, names) {
  const { aliases, withValue } = await loadTable(runner);
  assert(names.length > 0, "no flag with a value was read");
  const missing = names.filter((name) => !withValue(aliases[name] ?? name));
  assert(missing.length === 0, `these take a value: ${missing.join(" ")}`);
}
