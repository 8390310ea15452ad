// What c8 and nyc, around a runner's command, ask of coverage.
import path from "node:path";
import picomatch from "picomatch";
import { foldersUpFrom, isFile, relativeTo } from "../system/files.ts";
import { toArray } from "../system/values.ts";
import { type FlagRules, parseArguments, settingNamed } from "./arguments.ts";
import type { CoverageConfig } from "./config.ts";
import { type CoverageRules, limitsFrom, reportOptionsFrom, reportersFrom } from "./coverage.ts";
import type { Foreign } from "./definition.ts";
import { firstFile, readData } from "./read.ts";
import { words } from "./table.ts";

const EXTENSIONS = words("js cjs mjs ts tsx jsx");
const ENDING = `{${EXTENSIONS.join()}}`;
/** Those of Istanbul's schema, which both tools use. */
const DEFAULT_EXCLUDE =
  words(`coverage packages/*/test{,s} **/*.d.ts test{,s} test{,-*}.${ENDING} **/*{.,-}test.${ENDING} **/__tests__
  **/{ava,babel,nyc}.config.{js,cjs,mjs} **/jest.config.{js,cjs,mjs,ts} **/{karma,rollup,webpack}.config.js **/.{eslint,mocha}rc.{js,cjs}`);
const FILES = {
  c8: words(".c8rc .c8rc.json .nycrc .nycrc.json"),
  nyc: words(".nycrc .nycrc.json .nycrc.yml .nycrc.yaml nyc.config.js nyc.config.cjs nyc.config.mjs"),
};
const DEFAULT_LINES = 90;
const FULL = { lines: 100, statements: 100, functions: 100, branches: 100 };

const FLAGS: FlagRules = {
  aliases: {
    r: "reporter",
    x: "exclude",
    n: "include",
    e: "extension",
    o: "reportsDir",
    reportDir: "reportsDir",
    c: "config",
    nycrcPath: "config",
  },
  takesValue: words(
    "reporter exclude include extension reportsDir config src require i tempDir tempDirectory lines branches functions statements",
  ),
  lists: words("reporter exclude include extension"),
};

export type CoverageTool = keyof typeof FILES;

export interface ToolCoverage {
  config: CoverageConfig;
  rules: CoverageRules;
}

const inCamelCase = (settings: Foreign = {}): Foreign =>
  Object.fromEntries(Object.entries(settings).map(([key, value]) => [settingNamed(key, FLAGS), value]));

const settingsFileOf = (tool: CoverageTool, cwd: string, named?: string): string | undefined =>
  named
    ? path.resolve(cwd, named)
    : [...foldersUpFrom(cwd)].map((folder) => firstFile(folder, FILES[tool])).find(Boolean);

const isModule = (file: string | undefined): boolean => /\.[cm]?js$/.test(file ?? "");

/** Those that are data. */
export function storedSettingsOf(tool: CoverageTool, cwd: string, named?: string): Foreign {
  const file = settingsFileOf(tool, cwd, named);
  const manifest = path.join(cwd, "package.json");
  const isData = file !== undefined && isFile(file) && !isModule(file);
  return {
    ...inCamelCase(isFile(manifest) ? readData(manifest)[tool] : {}),
    ...inCamelCase(isData ? readData(file) : {}),
  };
}

/** A glob also stands for all below it. */
function matcherOf(globs: string[]): (name: string) => boolean {
  const spelled = globs.map((glob) => glob.replace(/^\.\/|\/$/g, ""));
  return globs.length > 0
    ? picomatch(
        spelled.flatMap((glob) => [glob, `${glob}/**`]),
        { dot: true },
      )
    : () => false;
}

export function coverageOfTool(tool: CoverageTool | "node", settings: Foreign, cwd: string): ToolCoverage {
  const [include, exclude] = [toArray<string>(settings.include), toArray<string>(settings.exclude ?? DEFAULT_EXCLUDE)];
  const plain = (globs: string[]): string[] => globs.filter((glob) => !glob.startsWith("!"));
  const negated = (globs: string[]): string[] =>
    globs.filter((glob) => glob.startsWith("!")).map((glob) => glob.slice(1));
  const [isIncluded, isExcluded, isKept] = [
    plain(include),
    [...plain(exclude), ...negated(include)],
    negated(exclude),
  ].map(matcherOf);
  const extensions = toArray<string>(settings.extension ?? EXTENSIONS).map((each) => each.replace(/^\.?/, "."));
  const isChecked = Boolean(settings.checkCoverage || settings[100]);
  const limits = settings[100] ? FULL : limitsFrom({ lines: DEFAULT_LINES, ...settings });
  const reporters = reportersFrom(settings.reporter ?? "text")!;
  return {
    config: {
      // A table alone is not worth a slower run.
      enabled: isChecked || reporters.some((name) => !name.startsWith("text")),
      directory: settings.reportsDir && path.resolve(cwd, settings.reportsDir),
      reporters,
    },
    rules: {
      countsLines: tool !== "nyc",
      countsChildren: true,
      isForWholeScript: true,
      onlyLoaded: !settings.all,
      reportOptions: reportOptionsFrom(settings.reporter),
      thresholds: isChecked ? [{ limits, isPerFile: Boolean(settings.perFile) }] : [],
      measures(file) {
        const name = relativeTo(cwd, path.normalize(file));
        const isWanted = (plain(include).length === 0 || isIncluded!(name)) && (!isExcluded!(name) || isKept!(name));
        return isWanted && extensions.some((each) => name.endsWith(each));
      },
    },
  };
}

/** `calls` are the arguments of the wrapper, and then those of each `report` or `check-coverage` in the script. */
export async function coverageOfCalls(
  tool: CoverageTool,
  calls: string[][],
  cwd: string,
  readModule: (file: string) => Promise<Foreign>,
): Promise<ToolCoverage> {
  const parsed = calls.map((args) =>
    parseArguments(
      args.map((word) => (word === "--100" ? "--hundred" : word)),
      FLAGS,
    ),
  );
  const flags: Foreign = Object.assign({}, ...parsed.map(({ settings }) => settings));
  const file = settingsFileOf(tool, cwd, flags.config);
  const exported = file && isModule(file) && isFile(file) ? inCamelCase(await readModule(file)) : {};
  const settings = {
    ...storedSettingsOf(tool, cwd, flags.config),
    ...exported,
    ...flags,
    ...(flags.hundred && { 100: true }),
  };
  const reporter = parsed.flatMap((each) => toArray<string>(each.settings.reporter));
  if (reporter.length > 0) settings.reporter = reporter;
  if (parsed.some(({ operands }) => operands[0] === "check-coverage")) settings.checkCoverage = true;
  return coverageOfTool(tool, settings, cwd);
}
