import path from "node:path";
import { statOf } from "../../../system/files.ts";
import { isBuiltInLoader, loadingOnNode } from "../../../project/loaders.ts";
import type { ConfigRequest, Configured, ProjectDefinition } from "../../../project/definition.ts";
import { SCRIPT } from "../../../project/file-names.ts";
import { readArguments, spell } from "../arguments.ts";
import { coverageOf, reportsOf } from "./reports.ts";
import type { NodeSettings } from "../settings.ts";
import { readBorp } from "./borp.ts";

const INCLUDE = [`**/*{.,-,_}test.${SCRIPT}`, `**/test?(-*).${SCRIPT}`, `**/test/**/*.${SCRIPT}`];
/** Flags of the test runner, or for what Inquest does itself. The others go to the workers. */
const OWN_FLAG =
  /^(?:-r$|--(?:require|import|test|watch|enable-source-maps|(?:no-)?experimental-(?:test|strip|transform)))/;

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
  const has = (name: string): boolean => valuesOf(name).length > 0;
  const isShared = valuesOf("--test-isolation", "--experimental-test-isolation").includes("none");
  const settings: NodeSettings = { heedsOnly: isShared || has("--test-only") || has("--test-forbid-only") };
  const seed = valuesOf("--test-random-seed").at(-1);
  const project: ProjectDefinition = {
    base: cwd,
    loader: loadingOnNode(request, flags.flatMap(spell)),
    nodeFlags: flags.filter(([name, value]) => !OWN_FLAG.test(name) && !isBuiltInLoader(value ?? "")).flatMap(spell),
    namePattern: unwanted ? `^(?![^]*(?:${unwanted}))[^]*(?:${wanted})` : wanted || undefined,
    shard: valuesOf("--test-shard").at(-1),
    tagExpression:
      valuesOf("--experimental-test-tag-filter")
        .map((each) => `(${each.toLowerCase()})`)
        .join(" and ") || undefined,
    updateSnapshots: has("--test-update-snapshots") ? "all" : undefined,
    allowsOnly: has("--test-forbid-only") ? false : has("--test-only") || undefined,
    rules: { runsOnlyMarked: has("--test-only"), missedStrays: has("--test-force-exit") ? ["after-tests"] : [] },
    compat: { node: settings },
    engineNotice: has("--test-rerun-failures")
      ? "--test-rerun-failures is not followed: every test runs, and its file is not written. Use --last-failed."
      : undefined,
    config: {
      include: operands.length > 0 ? operands.flatMap((each) => globsOf(each, cwd)) : INCLUDE,
      exclude: borp?.exclude,
      setup: [...valuesOf("-r", "--require"), ...valuesOf("--import")].filter((each) => !isBuiltInLoader(each)),
      conditions: valuesOf("-C", "--conditions"),
      timeout: numberOf("--test-timeout"),
      workers: numberOf("--test-concurrency"),
      isolate: isShared ? "none" : undefined,
      globalSetup: valuesOf("--test-global-setup").at(-1),
      shuffle: seed === undefined ? has("--test-randomize") || undefined : Number(seed),
    },
  };
  const coverage = coverageOf(flags, borp?.settings, cwd);
  [project.config.coverage, project.coverage] = [coverage?.config, coverage?.rules];
  project.reports = reportsOf(flags, borp?.settings, request.context, request.warn);
  if (unwanted) project.rules!.fullNameFilter = { pattern: project.namePattern, flags: "" };
  return { projects: [project], sources: borp?.file ? [borp.file] : [] };
}
