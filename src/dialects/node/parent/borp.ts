// borp is `node:test` with a command of its own. This spells its arguments as those of `node --test`.
import path from "node:path";
import { parseArguments } from "../../../project/arguments.ts";
import type { ConfigRequest, Foreign } from "../../../project/definition.ts";
import { firstFile, readData } from "../../../project/read.ts";
import { words } from "../../../project/table.ts";
import { foldersUpFrom, isFile, relativeTo } from "../../../system/files.ts";
import { toArray } from "../../../system/values.ts";

export const BORP_FLAGS = {
  aliases: {
    o: "only",
    w: "watch",
    p: "pattern",
    c: "concurrency",
    C: "coverage",
    t: "timeout",
    X: "coverageExclude",
    i: "ignore",
    T: "noTypescript",
    P: "postCompile",
    r: "reporter",
  },
  takesValue: words(
    "pattern concurrency timeout coverageExclude ignore postCompile reporter lines branches functions statements",
  ),
  lists: words("coverageExclude ignore reporter"),
};

const DEFAULT_TIMEOUT_MS = 30_000;

export interface BorpRun {
  args: string[];
  exclude: string[];
  settings: Foreign;
  file: string | undefined;
}

export function readBorp({ args, context: { cwd, variables }, warn }: ConfigRequest): BorpRun {
  const named = variables.BORP_CONF_FILE ?? process.env.BORP_CONF_FILE;
  const file = named ? [path.resolve(cwd, named)].find(isFile) : firstFile(cwd, [".borp.yaml", ".borp.yml"]);
  const stored = file ? readData(file) : {};
  const { settings, operands } = parseArguments(args, BORP_FLAGS);
  if (stored.coverage)
    Object.assign(settings, stored.coverage, { coverage: true, checkCoverage: stored.coverage["check-coverage"] });
  settings.reporter = [...toArray(settings.reporter), ...toArray(stored.reporters)];

  const compiles = settings.typescript !== false && !settings.noTypescript;
  const tsconfig = compiles
    ? [...foldersUpFrom(cwd)].map((each) => path.join(each, "tsconfig.json")).find(isFile)
    : undefined;
  if (tsconfig)
    warn(`borp would first run tsc on ${relativeTo(cwd, tsconfig)}. Inquest runs the sources, and checks no types.`);
  const outDir: string | undefined = tsconfig && readData(tsconfig).compilerOptions?.outDir;
  const given = [...operands, ...toArray<string>(stored.files)].map((each) => each.replace(/^['"]|['"]$/g, ""));
  const files = given.filter((each) => !each.startsWith("!"));
  const timeout = settings.timeout ?? DEFAULT_TIMEOUT_MS;
  return {
    file,
    settings,
    exclude: [
      ...toArray<string>(settings.ignore),
      ...given.filter((each) => each.startsWith("!")).map((each) => each.slice(1)),
      ...(outDir ? [path.posix.join(outDir, "**")] : []),
    ],
    args: [
      ...(timeout === false ? [] : [`--test-timeout=${timeout}`]),
      ...(settings.concurrency ? [`--test-concurrency=${settings.concurrency}`] : []),
      ...(settings.only ? ["--test-only"] : []),
      ...(settings.exposeGc ? ["--expose-gc"] : []),
      ...(given.length > 0 ? files : [settings.pattern ?? `**/*.test.{cjs,mjs,js${outDir ? ",ts,mts,cts" : ""}}`]),
    ],
  };
}
