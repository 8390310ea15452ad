import path from "node:path";
import type * as WorkTree from "../diagnose/work-tree-diff.ts";
import { ExitCode } from "../runner/verdict.ts";
import { statOf } from "../system/files.ts";
import { UsageError } from "../system/usage-error.ts";
import type * as Compare from "./compare/compare.ts";
import type * as Diagnosis from "./diagnosis.ts";
import { type Invocation, parseCommandLine, parseWithForeignFlags } from "./flags.ts";
import type * as List from "./list.ts";
import type * as Merge from "./merge.ts";
import { printError } from "./print-error.ts";
import { anchored, enterProject } from "./project-root.ts";
import { flushReports, statusOnceWritten } from "./standard-output.ts";
import { refuseClashWithReplay } from "../workspace/replay.ts";
import type { RanFile } from "../workspace/run.ts";

import type * as Watch from "./watch/watch.ts";
import { type Host, type Opened, withWorkspace } from "./open.ts";
import type { Flags } from "../project/flags.ts";
import { Detector } from "../dialects/detect.ts";
import { detectionRequestFor } from "../workspace/loaded-config.ts";

/** A plain run evaluates none of these. */
const onDemand = {
  commitOf: () => (require("../diagnose/work-tree-diff.ts") as typeof WorkTree).commitOf,
  compare: () => (require("./compare/compare.ts") as typeof Compare).compare,
  diagnoseRun: () => (require("./diagnosis.ts") as typeof Diagnosis).diagnoseRun,
  list: () => (require("./list.ts") as typeof List).list,
  merge: () => (require("./merge.ts") as typeof Merge).merge,
  watch: () => (require("./watch/watch.ts") as typeof Watch).watch,
};

/** Words that other runners have as commands. Here they are filters as well. */
const WATCH_WORDS = ["watch", "dev"];

function refuseClashes({ command, flags }: Invocation): void {
  if (flags.watch && (command !== "run" || flags.shard))
    throw new UsageError(`--watch cannot be used with ${command === "run" ? "--shard" : command}. Drop one of them.`);
  if (flags.related && (flags.changed ?? flags.replay ?? flags.compare) !== undefined)
    throw new UsageError(
      `related cannot be used with ${flags.compare ? "--compare" : flags.changed ? "--changed" : "--replay"}. Drop one of them.`,
    );
  if (flags.compare && command !== "run")
    throw new UsageError(`--compare cannot be used with ${command}. Drop one of them.`);
  if (flags.diagnose && (command !== "run" || flags.compare || flags.inspectBrk !== undefined)) {
    const other = command !== "run" ? command : flags.compare ? "--compare" : "--inspect-brk";
    throw new UsageError(`--diagnose cannot be used with ${other}. Drop one of them.`);
  }
  if (flags.since !== undefined && !flags.diagnose && !flags.watch)
    throw new UsageError(
      "--since is the commit that --diagnose compares with. Add --diagnose, or to select tests use --changed.",
    );
  if (flags.since !== undefined) onDemand.commitOf()(process.cwd(), flags.since);
  if (flags.replay !== undefined && command === "merge")
    throw new UsageError("--replay cannot be used with merge. Merge first, and replay the merged report.");
  if (flags.replay !== undefined) refuseClashWithReplay(flags);
}

/** Parses the command again, with the table of the project's runner, if all of it has one runner. */
function forOwnRunner(argv: string[], flags: Flags): Invocation {
  const [root, { startFolder }] = [process.cwd(), flags];
  const runners = [
    ...new Set(new Detector(detectionRequestFor(root, flags)).invocations().map(({ runner }) => runner)),
  ];
  const invocation = parseWithForeignFlags(argv, { runners: runners.length === 1 ? runners : [], startFolder })!;
  return startFolder ? { ...invocation, flags: anchored(invocation.flags, startFolder, root) } : invocation;
}

async function selectsFiles(host: Host, filter: string): Promise<boolean> {
  const flags = { ...host.flags, pathPatterns: undefined };
  return withWorkspace({ ...host, flags }, ({ workspace }) => workspace.find([filter]).length > 0);
}

/** Takes `inquest run` and `inquest watch` as other runners do. */
async function withoutCommandWord(invocation: Invocation, environment: Omit<Host, "flags">): Promise<Invocation> {
  const { command, flags, operands } = invocation;
  const [word = "", ...rest] = operands;
  if (command !== "run") return invocation;
  if (word === "run" && !statOf(path.resolve(flags.startFolder ?? "", word))) return { ...invocation, operands: rest };
  if (!WATCH_WORDS.includes(word) || (await selectsFiles({ ...environment, flags }, word))) return invocation;
  return { command, operands: rest, flags: { ...flags, watch: flags.watch ?? true } };
}

/** To Jest, `-w 2` means two workers. It still watches where the number selects a file. */
async function withWorkerCount(
  invocation: Invocation,
  argv: string[],
  environment: Omit<Host, "flags">,
): Promise<Invocation> {
  const { flags, operands } = invocation;
  const count = argv.find((word, index) => argv[index - 1] === "-w" && /^[1-9]\d?$/.test(word));
  if (!count || !operands.includes(count) || (await selectsFiles({ ...environment, flags }, count))) return invocation;
  const watch = argv.includes("--watch") || undefined;
  return {
    ...invocation,
    operands: operands.filter((each) => each !== count),
    flags: { ...flags, watch, workers: Number(count) },
  };
}

async function run(opened: Opened, filters: string[], signal: AbortSignal): Promise<number> {
  const { workspace, printer } = opened;
  const { replay, diagnose } = workspace.options.flags;
  if (filters[0] === "watch")
    workspace.warn('"watch" matches test files here, so it is taken as a filter. To watch, use --watch.');
  if (replay !== undefined) printer.reporters.refuseOverwriting([replay]);
  const selection = await workspace.select(filters);
  const onFailures = diagnose
    ? (files: RanFile[]) => onDemand.diagnoseRun()(workspace, files, printer.emit, signal)
    : undefined;
  return (await printer.report((listeners) => workspace.run({ ...selection, ...listeners, onFailures }))).exitCode;
}

async function execute(invocation: Invocation, argv: string[], environment: Omit<Host, "flags">): Promise<number> {
  const { command, operands, flags } = invocation;
  const host = { ...environment, flags };
  refuseClashes(invocation);
  if (flags.compare) return onDemand.compare()(host, argv, operands);
  if (flags.watch) return onDemand.watch()(host, operands);
  return withWorkspace(host, (opened) => {
    if (command === "merge") return onDemand.merge()(opened, operands);
    return command === "list" ? onDemand.list()(opened, operands) : run(opened, operands, host.interruption);
  });
}

/** Returns the exit status. */
export async function runCommand(
  argv: string[],
  environment: Omit<Host, "flags">,
  strayError: Promise<never>,
): Promise<number> {
  let flags: Flags = {};

  const start = async (): Promise<number> => {
    const invocation = parseCommandLine(argv);
    if (!invocation) return ExitCode.passed;
    flags = invocation.flags;
    // Reports are named from the folder of the command, and `merge` has no tests to find.
    if (invocation.command !== "merge") flags = enterProject(flags);
    // The workers that were started ahead are in the wrong folder.
    if (flags.startFolder) environment.pool.close();
    const settled = invocation.hasForeignFlags ? forOwnRunner(argv, flags) : { ...invocation, flags };
    const meant = await withWorkerCount(settled, argv, environment);
    return execute(await withoutCommandWord(meant, environment), argv, environment);
  };
  try {
    return await Promise.race([start().then(statusOnceWritten), strayError]);
  } catch (error) {
    await flushReports();
    printError(error, flags);
    return error instanceof UsageError ? ExitCode.usage : ExitCode.failed;
  }
}
