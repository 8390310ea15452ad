// Tells from their text whether a suite's files count on Mocha's one process.
import path from "node:path";
import { readTextIfPresent } from "../../../system/files.ts";

const ROOT_HOOK = /^(?:before|after|beforeEach|afterEach|setup|teardown|suiteSetup|suiteTeardown)\(/m;
const SETS_GLOBAL = /^(?:(?:const|let|var) \w+ = )?\(?(?:global|globalThis)(?: as any\))?\.([\w$]+) *=[^=]/gm;

const DECLARES = /^\s*(?:describe|context|suite|it|specify|test)(?:\.\w+)?\(/m;

export const declaresTests = (file: string): boolean => DECLARES.test(readTextIfPresent(file) ?? "");

export const hasGlobalFixtures = (file: string): boolean =>
  /mochaGlobal(?:Setup|Teardown)/.test(readTextIfPresent(file) ?? "");

export interface Sharing {
  reason: string;
  /** The test files that have something which others need. */
  providers: string[];
}

function reasonInPlugin(file: string): string | undefined {
  const source = readTextIfPresent(file) ?? "";
  if (hasGlobalFixtures(file)) return "has global fixtures";
  const runsOnce = /mochaHooks[^]*\b(?:before|after)All\b|^(?:before|after|suiteSetup|suiteTeardown)\(/m.test(source);
  return runsOnce ? "has root hooks that run once" : undefined;
}

function reasonInTest(file: string, sources: Map<string, string>): string | undefined {
  const source = sources.get(file)!;
  if (sources.size === 1) return undefined;
  if (ROOT_HOOK.test(source)) return "has root hooks, which apply to every file";
  const isUsedElsewhere = (name: string): boolean => {
    const word = `(?<![\\w$])${name.replaceAll("$", "\\$")}(?![\\w$])`;
    const [used, own] = [
      new RegExp(word),
      new RegExp(`(?:const|let|var|function|class|import)\\b[^=;(]*${word}|\\.${word} *=[^=]`),
    ];
    return [...sources].some(([other, text]) => other !== file && used.test(text) && !own.test(text));
  };
  const name = [...source.matchAll(SETS_GLOBAL)].map((match) => match[1]!).find(isUsedElsewhere);
  return name && `sets the global "${name}", which other files use`;
}

/** `leading` are the test files that `--file` puts first. */
export function sharingOf(plugins: string[], tests: string[], leading: string[], base: string): Sharing | undefined {
  const sources = new Map(tests.map((file) => [file, readTextIfPresent(file) ?? ""]));
  const withReasons = (files: string[], reasonIn: (file: string) => string | undefined): [string, string][] =>
    files.flatMap((file) => [reasonIn(file)].flatMap((reason): [string, string][] => (reason ? [[file, reason]] : [])));
  const providers = withReasons(tests, (file) =>
    leading.includes(file) ? "is loaded before the others by --file" : reasonInTest(file, sources),
  );
  const [first] = [...withReasons(plugins, reasonInPlugin), ...providers];
  return (
    first && { reason: `${path.relative(base, first[0])} ${first[1]}`, providers: providers.map(([file]) => file) }
  );
}
