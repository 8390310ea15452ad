import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { ENGINES, ENVIRONMENTS, REUSE_MODES, type Reuse } from "../project/config.ts";
import { DIALECTS } from "../project/dialects.ts";
import { BACKTRACES, FORMATS } from "../explain/output-settings.ts";
import { CONSOLE_LEVELS, type ConsoleLevel, ISOLATIONS, STRAY_ERROR_MODES, type Silence } from "../runner/settings.ts";
import { UsageError } from "../system/usage-error.ts";
import { messageOf } from "../system/values.ts";
import { listed } from "../system/words.ts";
import type * as Translation from "./foreign-flags/translate.ts";
import { type Flags, ONE_REPORT, SHARD_ADVICE, parseShard } from "../project/flags.ts";

export interface Invocation {
  command: "run" | "list" | "merge";
  /** Filters, or for `merge` the reports. */
  operands: string[];
  flags: Flags;
  /** It has to be parsed again, once the project's runner is known. */
  hasForeignFlags?: boolean;
}

const NUMBER = /^\d+$/;
const LEVEL = `(?:${CONSOLE_LEVELS.join("|")})`;
/** What the next word must look like to be the value of these. In `--bail cart`, the word is a filter. */
const OPTIONAL_VALUES = new Map([
  ["--bail", NUMBER],
  ["--shuffle", NUMBER],
  ["--inspect-brk", NUMBER],
  ["--reuse", new RegExp(`^(?:${REUSE_MODES.join("|")})$`)],
  ["--silent", /^passed-only$/],
  ["--fail-on-console", new RegExp(`^${LEVEL}$|^${LEVEL},`)],
]);
/** Inquest's parser would take `--watch false` and `-w 50%` for a flag and a filter, and keep the `=` of `-t=x`. */
const MISREAD = /(?:^|\0)(?:-[^\0=]+\0(?:true|false)|-w\0\d+%|-[tr]=[^\0]+)(?:\0|$)/;

const AFTER_HELP = `
A filter is a file, file:line, a folder, a glob, or a piece of a path.

Examples:
  inquest                              run every test
  inquest test/cart.test.ts:12         run the test on that line
  inquest cart --tag "not slow" -w     watch the quick tests of the cart
  inquest --reporter junit=junit.xml   also write a report for CI

Most flags of Jest, Vitest and Mocha work too.

Exit status: 0 passed, 1 failed, 2 bad usage or no tests, 130 interrupted.`;

const wholeNumber =
  (least: number) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number.isSafeInteger(Number(text)) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number, ${least} or more.`);
  };

function regExpSource(text: string): string {
  try {
    void new RegExp(text);
    return text;
  } catch (error) {
    throw new InvalidArgumentError(`${messageOf(error)}. Escape special characters with a backslash.`);
  }
}

function shardOf(text: string): Flags["shard"] {
  const shard = parseShard(text);
  if (shard) return shard;
  throw new InvalidArgumentError(SHARD_ADVICE);
}

function consoleLevels(text: string): Flags["failOnConsole"] {
  const levels = text.split(",") as ConsoleLevel[];
  if (text === "" || levels.every((level) => CONSOLE_LEVELS.includes(level))) return text === "" || levels;
  throw new InvalidArgumentError(`Give some of ${listed(CONSOLE_LEVELS)}, separated by commas.`);
}

function silence(text: string): Silence {
  if (text === "" || text === "passed-only") return text || true;
  throw new InvalidArgumentError("Give passed-only, or no value.");
}

function reuseMode(text: string): Reuse {
  const mode = text === "" || REUSE_MODES.find((each) => each === text);
  if (mode) return mode;
  throw new InvalidArgumentError(`Give ${listed([...REUSE_MODES, "no value"], "or")}.`);
}

function oneReport(file: string, earlier: string | undefined): string {
  if (earlier !== undefined) throw new UsageError(ONE_REPORT);
  return file;
}

const repeatable = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function createProgram(): Command {
  const choice = (flags: string, description: string, choices: readonly string[]): Option =>
    new Option(flags, description).choices(choices);
  return new Command("inquest")
    .description("Runs tests, each file in isolation, and explains every failure.")
    .usage("[filter...] [options]")
    .argument("[filter...]")
    .version(INQUEST_VERSION, "-v, --version", "print the version")
    .helpOption("-h, --help", "print this help")
    .optionsGroup("Selection:")
    .option("-t, --name <regex>", "only tests whose full name matches", regExpSource)
    .option("--test <id>", 'only exactly this test: "cart > adds tea" (repeatable)', repeatable)
    .option("--tag <expression>", 'only tests with these tags: "db and not slow"')
    .option("--project <name>", 'only these projects: "web", "e2e-*", "!slow" (repeatable)', repeatable)
    .option("--exclude <glob>", "leave out these files (repeatable)", repeatable)
    .option(
      "--changed [ref]",
      "only files affected by changes since a git ref (default: uncommitted changes)",
      (ref) => ref || true,
    )
    .option("--inputs <glob>", "all that tests' programs and peers read (repeatable)", repeatable)
    .option("--last-failed", "only files that failed last time")
    .option("--shard <i/n>", "run one of n parts of the files", shardOf)
    .option("--shard-timings <json>", "balance the parts by an earlier JSON report", repeatable)
    .option("--replay <json>", "run what a JSON report ran, in the same order and on the same workers", oneReport)
    .optionsGroup("Running:")
    .option("-w, --watch", "rerun what each change affects")
    .option("--reuse [why|verify]", "do not run a file again that has passed, until what it used changes", reuseMode)
    .option("--no-reuse", "run it, whatever the configuration says")
    .option("--reuse-max-age <ms>", "how long a result lasts; 0 for no limit (default: a day)", wholeNumber(0))
    .option("--workers <n>", "processes to use (default: one per core)", wholeNumber(1))
    .addOption(choice("--isolate <level>", "what is fresh for each file (default: modules)", ISOLATIONS))
    .option("--timeout <ms>", "limit for a test; 0 for none (default: 5000)", wholeNumber(0))
    .option("--retry <n>", "try a failed test again; a pass is then flaky", wholeNumber(0))
    .option("--repeat <n>", "run every file n times, and count each test's failures", wholeNumber(1))
    .option("--bail [n]", "stop after n failures (default: 1)", (text) => text === "" || wholeNumber(1)(text))
    .option("--shuffle [seed]", "run files and tests in random order", (text) => text === "" || wholeNumber(0)(text))
    .option("--soft", "let a test go on after a failed assertion")
    .option("-u, --update", "update snapshots")
    .option("--fail-on-flaky", "fail the run if a test only passes on retry")
    .option("--fail-on-leaks", "fail tests that leave timers or handles active")
    .addOption(
      choice(
        "--stray-errors <mode>",
        "what becomes of stray errors that the project's runner misses",
        STRAY_ERROR_MODES,
      ),
    )
    .option("--fail-on-console [levels]", "fail tests that call the console (default: warn,error)", consoleLevels)
    .option("--pass-with-no-tests", "exit with 0 when there are no tests")
    .option(
      "--inspect-brk [port]",
      "wait for a debugger; no timeouts, one worker",
      (text) => text === "" || wholeNumber(0)(text),
    )
    .option("--no-lazy-barrels", "evaluate every re-exported module, used or not")
    .optionsGroup("Finding out why:")
    .option("--diagnose", "run failed tests again to find what breaks them")
    .option("--since <ref>", "the commit at which they passed (default: it looks for one)")
    .option("--diagnose-timeout <ms>", "limit for that; 0 for none (default: 30000)", wholeNumber(0))
    .option("--profile", "show where the time goes")
    .optionsGroup("Output:")
    .option(
      "--reporter <name[=file]>",
      "terminal, verbose, dot, html, junit, json, tap, github or a module's path (repeatable)",
      repeatable,
    )
    .option("--silent [passed-only]", "hide what tests log", silence)
    .addOption(choice("--format <format>", "how compared values are shown", FORMATS))
    .option("--color", "force colour")
    .option("--no-color", "turn colour off")
    .addOption(choice("--backtrace <level>", "how much of a stack is shown", BACKTRACES))
    .option("--coverage", "measure coverage")
    .option("--no-coverage", "do not, whatever the configuration says")
    .option(
      "--changed-lines [ref]",
      "also measure the lines changed since a git ref (default: the pull request's base)",
      (ref) => ref || true,
    )
    .optionsGroup("Project:")
    .addOption(choice("--engine <engine>", "run on Inquest's engine, or under the project's own runner", ENGINES))
    .option("--config <file>", "the configuration to read")
    .option("--setup <file>", "run a module before each file (repeatable)", repeatable)
    .option("-r, --require <file>", "the same as --setup", repeatable)
    .option(
      "--ignore-setting <name>",
      "run without a setting of another runner that is refused (repeatable)",
      repeatable,
    )
    .option("--compare", "also run the project's own runner, and list what differs")
    .addOption(new Option("--frozen-snapshots").hideHelp())
    .addOption(choice("--compiler <whose>", "what compiles a Jest or Mocha project", ["project", "built-in"]))
    .addOption(choice("--dialect <name>", "whose rules apply (default: detected)", DIALECTS))
    .addOption(choice("--environment <name>", "the globals that tests see", ENVIRONMENTS))
    .addHelpText("after", AFTER_HELP)
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: () => {} })
    .exitOverride();
}

function parse(argv: string[]): Invocation | undefined {
  const program = createProgram();
  let invocation: Invocation | undefined;
  const accept =
    (command: Invocation["command"]) =>
    (operands: string[]): void =>
      void (invocation = { command, operands, flags: program.opts<Flags>() });
  program.action(accept("run"));
  program.command("list [filter...]").description("list tests without running them").action(accept("list"));
  program
    .command("related [file[:line]...]")
    .description("run the tests that use these source files or lines")
    .action(
      (related: string[]) =>
        void (invocation = { command: "run", operands: [], flags: { ...program.opts(), related } }),
    );
  program.command("merge <json...>").description("combine the JSON reports of shards").action(accept("merge"));
  const words = argv.map((word, index) =>
    OPTIONAL_VALUES.get(word)?.test(argv[index + 1] ?? "") === false ? `${word}=` : word,
  );
  try {
    program.parse(words, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode !== 0) throw new UsageError(`${error.message.replace(/^error: /, "")}\nSee inquest --help.`);
  }
  return invocation;
}

export function parseWithForeignFlags(argv: string[], audience: Translation.Audience): Invocation | undefined {
  // Only evaluated now, so that a command in Inquest's own words does not pay for the table.
  const { translate, combine }: typeof Translation = require("./foreign-flags/translate.ts");
  const line = translate(argv, createProgram().options, audience);
  const invocation = parse(line.words);
  if (!invocation) return undefined;
  const [flags, { command, operands }] = [combine(invocation.flags, line), invocation];
  if (flags.findsRelated) flags.related = [...(flags.related ?? []), ...operands.splice(0)];
  return { command, operands, flags, hasForeignFlags: true };
}

/** Returns nothing when the help or the version was asked for, and printed. */
export function parseCommandLine(argv: string[]): Invocation | undefined {
  try {
    if (!MISREAD.test(argv.join("\0"))) return parse(argv);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
  }
  // Whose project this is depends on the flags, so for now each runner may claim its own.
  return parseWithForeignFlags(argv, { runners: DIALECTS });
}
