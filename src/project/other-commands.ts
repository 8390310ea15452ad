// Sorts the commands of a test script that are no known runner's.
import { listed } from "../system/words.ts";
import type { Context } from "./definition.ts";
import type { Command } from "./script.ts";
import { ASSIGNMENT } from "./shell/posix.ts";
import { words } from "./table.ts";

/** As `--ignore-setting` takes it. */
export const OTHER_COMMANDS = "other-commands";

export interface OtherCommand {
  /** For the system's shell. */
  line: string;
  script: string;
  context: Context;
  /** It is known to run tests, or its name says so. */
  isTest: boolean;
}

/** Linters, formatters, builds, the shell's own commands, and what uploads or prints results. */
const NO_TESTS = new Set(
  words(`cd chdir export set unset echo printf true : exit sleep rm rmdir del del-cli rimraf shx mkdir mkdirp make-dir cp cpy cpx
    copyfiles ncp mv touch cat tee clear cls ln chmod git husky patch-package
    eslint tslint jshint jscs xo standard semistandard ts-standard snazzy oxlint biome rome prettier oxfmt dprint stylelint
    markdownlint markdownlint-cli2 remark cspell knip depcheck publint attw lockfile-lint ls-lint eclint editorconfig-checker
    gts commitlint lint-staged npmPkgJsonLint sort-package-json
    tsc tsgo vue-tsc svelte-check flow babel swc esbuild rollup webpack tsup tsdown unbuild microbundle pkgroll tshy parcel
    c8 nyc codecov coveralls tap-spec tap-min tap-dot tap-arc tap-mocha-reporter faucet`),
);
const BUILDS = /^(?:build|compile|lint|format|clean|generate|prepare|sync|typecheck|type-check)(?:$|:)/;
const RUNNERS = new Set(
  words(`ava tap tape tap-ts uvu jasmine karma lab qunit cucumber-js nodeunit vows zora pta poku brittle tsd tstyche dtslint
    wtr web-test-runner wdio testcafe nightwatch bats rstest`),
);
const NAMES_TESTS = /(?<![a-z])(?:tests?|specs?|e2e|smoke|checks?|verify|assert)(?![a-z])/i;
/** A script below `test` may only prepare for the tests. */
const NAMES_CHORE =
  /(?:^|[^a-z])(?:set-?up|tear-?down|prepare|build|clean(?:up)?|seed|reset|migrat\w+|generate|fixtures?|install|init|create|drop|db|database|copy|compile|transpile|download|wait|start|stop|serve|server\.[cm]?[jt]s|lint\w*)(?![a-z])/i;

const isHarmless = ({ program, args }: Command): boolean => NO_TESTS.has(program) || BUILDS.test(args[0] ?? "");

/** These have a command called `test`. With no name, it is a package manager's for a workspace. */
const TESTING_TOOLS =
  /^(?:|playwright|bun|deno|ng|nx|turbo|lerna|ember|hardhat|forge|tsdx|vue-cli-service|cargo|go|make)$/;

function isTest({ program, path, args, script }: Command, isAfterRunner: boolean): boolean {
  const [subject = ""] = args.filter((word) => !word.startsWith("-"));
  if (RUNNERS.has(program) || (program === "cypress" && subject === "run")) return true;
  if (subject === "test" && TESTING_TOOLS.test(program)) return true;
  const isOwnScript = /[\\/]|\.[cm]?[jt]s$/.test(path) || /^(?:tsx|ts-node|babel-node|bash|sh|bun|deno)$/.test(program);
  const spelled = `${path} ${subject}`;
  if (!isOwnScript || NAMES_CHORE.test(`${spelled} ${script}`) || script.startsWith("pre")) return false;
  // Ahead of the runner, a script in the tests' folder may well prepare for them.
  const telling = isAfterRunner ? spelled : spelled.replace(/\S*[\\/]/g, "");
  return NAMES_TESTS.test(telling) || (script !== "test" && NAMES_TESTS.test(script));
}

/** A pattern stays bare if it was, for the shell to expand. */
function quoted(word: string, source: string): string {
  const isBarePattern = /^[\w@%+=:,./*?[\]{}-]+$/.test(word) && !/['"]/.test(source[source.indexOf(word) - 1] ?? "");
  if (isBarePattern || /^[\w@+=:,./-]+$/.test(word)) return word;
  return process.platform === "win32" ? `"${word.replaceAll('"', '\\"')}"` : `'${word.replaceAll("'", "'\\''")}'`;
}

/** `all` are the commands of a script in their order, and `scripts` those of its package. */
export function otherCommandsAmong(all: Command[], scripts: Record<string, unknown>): OtherCommand[] {
  const firstRunner = all.findIndex(({ step }) => !step);
  const found = new Map<object, OtherCommand>();
  for (const [index, command] of all.entries()) {
    const { step, script, isWrapper, isOptional } = command;
    if (!step || isHarmless(command)) continue;
    const start = step.words.findIndex((word) => !ASSIGNMENT.test(word));
    const assigned = step.words.slice(0, start).map((word) => ASSIGNMENT.exec(word)!.slice(1));
    found.set(step, {
      script,
      line: step.words
        .slice(start)
        .map((word, position) => (position === 0 ? nativeSpelling(word) : word))
        .map((word) => quoted(word, String(scripts[script])))
        .join(" "),
      context: { ...step.context, variables: { ...step.context.variables, ...Object.fromEntries(assigned) } },
      // Without a runner that is known, Inquest looks for the tests itself.
      isTest:
        found.get(step)?.isTest ||
        (firstRunner >= 0 && !isWrapper && !isOptional && isTest(command, index > firstRunner)),
    });
  }
  return [...found.values()];
}

const nativeSpelling = (program: string): string =>
  process.platform === "win32" ? program.replaceAll("/", "\\") : program;

export function noticeOfUnrun(commands: OtherCommand[]): string {
  const names = commands.map(({ line, script }) => `"${line}"${script === "test" ? "" : ` of ${script}`}`);
  return `Inquest did not run ${listed([...new Set(names)])} in the test script. If that prepares or judges tests, this is not the whole result.`;
}
