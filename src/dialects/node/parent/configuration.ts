import path from "node:path";
import { statOf } from "../../../system/files.ts";
import { isBuiltInLoader, loadingOnNode } from "../../../project/loaders.ts";
import type { ConfigRequest, Configured, ProjectDefinition } from "../../../project/definition.ts";
import { SCRIPT } from "../../../project/file-names.ts";
import { readArguments, spell } from "../arguments.ts";
import { coverageOf, reportsOf } from "./reports.ts";
import { readBorp } from "./borp.ts";

const INCLUDE = [`**/*{.,-,_}test.${SCRIPT}`, `**/test?(-*).${SCRIPT}`, `**/test/**/*.${SCRIPT}`];
/** Flags of the test runner, or for what Inquest does itself. The others go to the workers. */
const OWN_FLAG =
  /^(?:-r$|--(?:require|import|test|watch|enable-source-maps|(?:no-)?experimental-(?:test|strip|transform)))/;
const REFUSED: Record<string, string> = {
  "--test-only": "runs only the tests that are marked, which Inquest does not do for node:test",
  "--test-global-setup": "names a module that Inquest does not run",
};

function globsOf(operand: string, cwd: string): string[] {
  if (!statOf(path.resolve(cwd, operand))?.isDirectory()) return [operand];
  const globs = /(?:^|[\\/])test(?:[\\/]|$)/.test(operand) ? [`**/*.${SCRIPT}`] : INCLUDE;
  return globs.map((glob) => path.posix.join(operand, glob));
}

export async function configure(request: ConfigRequest): Promise<Configured> {
  const { cwd } = request.context;
  const borp = request.program === "borp" ? readBorp(request) : undefined;
  const { flags, operands } = readArguments(borp?.args ?? request.args);
  const valuesOf = (...names: string[]): string[] =>
    flags.flatMap(([name, value]) => (names.includes(name) ? (value ?? "") : []));
  const numberOf = (name: string): number | undefined => Number(valuesOf(name).at(-1)) || undefined;
  const anyOf = (name: string): string =>
    valuesOf(name)
      .map((each) => each.replace(/^\/(.*)\/\w*$/, "$1"))
      .join("|");
  const [wanted, unwanted] = [anyOf("--test-name-pattern"), anyOf("--test-skip-pattern")];
  const project: ProjectDefinition = {
    base: cwd,
    loader: loadingOnNode(request, flags.flatMap(spell)),
    nodeFlags: flags.filter(([name, value]) => !OWN_FLAG.test(name) && !isBuiltInLoader(value ?? "")).flatMap(spell),
    namePattern: unwanted ? `^(?![^]*(?:${unwanted}))[^]*(?:${wanted})` : wanted || undefined,
    shard: valuesOf("--test-shard").at(-1),
    refusals: flags.flatMap(([name]) =>
      REFUSED[name]
        ? { setting: name.slice(2), source: "The test script", reason: REFUSED[name], isForOwnRunner: true }
        : [],
    ),
    config: {
      include: operands.length > 0 ? operands.flatMap((each) => globsOf(each, cwd)) : INCLUDE,
      exclude: borp?.exclude,
      setup: [...valuesOf("-r", "--require"), ...valuesOf("--import")].filter((each) => !isBuiltInLoader(each)),
      conditions: valuesOf("-C", "--conditions"),
      timeout: numberOf("--test-timeout"),
      workers: numberOf("--test-concurrency"),
      isolate: valuesOf("--test-isolation", "--experimental-test-isolation").includes("none") ? "none" : undefined,
    },
  };
  const coverage = coverageOf(flags, borp?.settings, cwd);
  [project.config.coverage, project.coverage] = [coverage?.config, coverage?.rules];
  project.reports = reportsOf(flags, borp?.settings, cwd, request.warn);
  if (unwanted) project.rules = { fullNameFilter: { pattern: project.namePattern, flags: "" } };
  return { projects: [project], sources: borp?.file ? [borp.file] : [] };
}
