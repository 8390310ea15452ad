// The command that runs one failure again, alone.
import path from "node:path";
import type { Rerun } from "../runner/events.ts";
import { TestIds } from "../runner/test-id.ts";
import type { Case } from "./cases.ts";
import { shellWord } from "./shell.ts";

const PLAIN: Rerun = { program: ["inquest"], flags: [] };

/** `words` choose the tests. Flags come after them, since one of another runner may take every word that follows it. */
export function commandLine(words: string[], { program, flags }: Rerun = PLAIN): string {
  const isOutranked = (flag: string): boolean =>
    flag.startsWith("--isolate=") && words.some((word) => word.startsWith("--isolate="));
  return [...program, ...words, ...flags.filter((flag) => !isOutranked(flag))].map(shellWord).join(" ");
}

function selectorOf({ file, id, names, location, sharesLine, isTest, mayHaveMoved }: Case, root: string): string[] {
  const target = file.startsWith("-") ? `./${file}` : file;
  if (!isTest) return [target];
  const isAloneOnLine = location?.file === path.resolve(root, file) && !sharesLine && !mayHaveMoved;
  return isAloneOnLine ? [`${target}:${location.line}`] : [target, `--test=${id ?? new TestIds().next(names)}`];
}

export const rerunLine = (each: Case, root: string): string =>
  commandLine([...selectorOf(each, root), ...(each.project ? [`--project=${each.project}`] : [])], each.rerun);
