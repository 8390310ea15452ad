// What the text of the project's modules says about uses that cannot be observed as they happen.
import { transientVariablesIn } from "../../inputs/present.ts";
import type { CompiledModule } from "../../loader/compiled-module.ts";
import type { Loader } from "../../loader/loader.ts";
import { isDependency } from "../../system/files.ts";
import { getOrCreate } from "../../system/values.ts";

const FILE_TIMES = /\b(?:[mc]|birth)time(?:[MN]s)?\b/;
const OTHER_CLOCK =
  /\b(?:Date|performance)\.now\b(?!\s*\()|\}\s*=\s*(?:Date|performance)\b|\b(?:uptime|waitAsync)\b|\bhrtime\b(?![.(])|\.bigint\b(?!\()/;

interface Mentions {
  variables: string[];
  readsFileTimes: boolean;
  /** It has a way to tell the time that stays behind when the usual clocks are put forward. */
  hasOtherClock: boolean;
}

const known = new WeakMap<CompiledModule, Mentions>();

function mentionsIn({ transformed: { code } }: CompiledModule): Mentions {
  const readsFileTimes = FILE_TIMES.test(code);
  return {
    variables: transientVariablesIn(code),
    readsFileTimes,
    hasOtherClock: readsFileTimes || OTHER_CLOCK.test(code),
  };
}

/** One for each that the file has loaded. */
export function mentionsOf({ files, compiler }: Loader): Mentions[] {
  return [...files].flatMap((file) => {
    const compiled = isDependency(file) ? undefined : compiler.loaded(file);
    return compiled ? getOrCreate(known, compiled, () => mentionsIn(compiled)) : [];
  });
}
