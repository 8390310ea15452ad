// `--compare`: the suite under Inquest and under its own runner, and where the two disagree.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { Detector, type Invocation, ownCommandOf } from "../../dialects/detect.ts";
import { rulesOf } from "../../dialects/rules.ts";
import { findInstalled, pnpmVariables } from "../../project/installed.ts";
import type { OwnRunner, Wishes } from "../../dialects/shared/own-runner.ts";
import { OTHER_COMMANDS } from "../../project/other-commands.ts";
import { casesOf } from "../../report/cases.ts";
import { ExitCode } from "../../runner/verdict.ts";
import { isFile, relativeTo } from "../../system/files.ts";
import { UsageError } from "../../system/usage-error.ts";

import { writeReport } from "../standard-output.ts";
import { detectionRequestFor } from "../../workspace/loaded-config.ts";
import { type Host, withWorkspace } from "../open.ts";
import { type InquestVerdict, type Verdict, differencesOf } from "./differences.ts";
import { type Side, describeComparison } from "./print.ts";
import { withProgress } from "./progress.ts";
import { type Ending, runChild } from "../../workspace/hand-over/child.ts";
import { runOwn } from "../../workspace/hand-over/own-run.ts";
import { keepingSnapshotFiles } from "./snapshot-files.ts";
import { type ForeignDialect, OWN_RUNNERS } from "../../dialects/own-runners.ts";
import type { Dialect } from "../../project/dialects.ts";
import { readJsonReport } from "../../report/json.ts";

const WRITING_NOTHING: Wishes = { updateSnapshots: "none" };

const ownRunnerOf = (dialect: Dialect): OwnRunner => OWN_RUNNERS[dialect as ForeignDialect];

const cannotCompare = (title: string, { tail }: Ending): UsageError =>
  new UsageError(
    `--compare: ${title} gave no results, so there is nothing to compare. Its output ended with:\n${tail}`,
  );

function nothingLoaded(first: InquestVerdict | undefined): UsageError {
  if (!first) return new UsageError("--compare: neither runner found a test. Check the filters.");
  const cause = `${relativeTo(process.cwd(), first.file)} fails with: ${first.failure?.summary}`;
  return new UsageError(
    `--compare: no test loaded in either runner, so there is nothing to compare. ${cause}\nRun inquest alone for the whole error.`,
  );
}

class Comparison {
  readonly #root = process.cwd();

  constructor(
    private readonly host: Host,
    private readonly invocations: Invocation[],
    private readonly folder: string,
  ) {}

  #envFrom(given: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
    return Object.assign(
      {},
      given,
      ...this.invocations.map(({ runner }) => ownRunnerOf(runner).variablesFor?.(given, WRITING_NOTHING)),
    );
  }

  async runInquest(argv: string[]): Promise<Side & { verdicts: InquestVerdict[]; files: string[] }> {
    const report = path.join(this.folder, "inquest.json");
    const args = [
      process.argv[1]!,
      `--reporter=json=${report}`,
      "--no-coverage",
      "--frozen-snapshots",
      `--ignore-setting=${OTHER_COMMANDS}`,
      ...argv.filter((word) => word !== "--compare"),
    ];
    const options = { cwd: this.host.flags.startFolder ?? this.#root, env: this.#envFrom(this.host.variables) };
    const run = await withProgress("Inquest", () => runChild(process.execPath, args, options, this.host.interruption));
    if (run.status === ExitCode.usage || !isFile(report)) throw cannotCompare("Inquest", run);
    const { events } = readJsonReport(report);
    const results = events.flatMap((event) => (event.type === "file-finished" ? event.result : []));
    const cases = results.flatMap((result) => casesOf(result).map((each) => ({ ...each, result })));
    const verdicts = cases.map(({ file, names, isTest, status, failures, failedThrough, result }): InquestVerdict => ({
      file: path.resolve(this.#root, file),
      names: isTest ? names : [],
      status: status === "todo" ? "skipped" : status,
      run: result,
      failure: failures[0],
      failedThrough,
    }));
    const files = events
      .flatMap((event) => (event.type === "run-started" ? event.files : []))
      .map((file) => path.resolve(this.#root, file));
    return {
      title: "Inquest",
      verdicts,
      files: [...new Set(files)],
      durationMs: run.durationMs,
      hasFailed: !run.isSuccess,
      lacksSnapshots: results.some(({ snapshots }) => snapshots?.missing),
    };
  }

  async #allFiles(): Promise<string[]> {
    return withWorkspace(this.host, ({ workspace }) => workspace.findAll().map(({ file }) => file));
  }

  async #runOwn(invocation: Invocation, files: string[] | undefined): Promise<Side> {
    const { title, package: name } = rulesOf(invocation.runner);
    const { cwd = this.#root, nodeFlags = [], variables } = invocation.command ?? {};
    const installed = name ? findInstalled(name, cwd) : undefined;
    const context = { cwd, nodeFlags, variables: { ...(installed && pnpmVariables(installed)), ...variables } };
    const verdicts = new Map<unknown, Verdict>();
    const run = await withProgress(title, () =>
      runOwn({
        files,
        command: ownCommandOf(invocation, context),
        allFiles: () => this.#allFiles(),
        wishes: WRITING_NOTHING,
        measuresCoverage: false,
        variables: this.#envFrom(this.host.variables),
        signal: this.host.interruption,
        onRecord: (record) => {
          if (record.type !== "test" && record.type !== "error") return;
          const place = {
            file: record.file,
            run: `${this.invocations.indexOf(invocation)} ${record.project} ${record.holdsTypeTests}`,
          };
          if (record.type === "error") return void verdicts.set(record, { ...place, names: [], status: "failed" });
          const { names, status } = record.test;
          verdicts.set(record.key ?? record, { ...place, names, status: status === "todo" ? "skipped" : status });
        },
      }),
    );
    if (!run.isWhole || (verdicts.size === 0 && !run.isSuccess)) throw cannotCompare(title, run);
    return { title, verdicts: [...verdicts.values()], durationMs: run.durationMs, hasFailed: !run.isSuccess };
  }

  async runOwnRunners(files: string[] | undefined): Promise<Side> {
    const sides: Side[] = [];
    for (const invocation of this.invocations) sides.push(await this.#runOwn(invocation, files));
    return {
      title: [...new Set(sides.map(({ title }) => title))].join(" and "),
      verdicts: sides.flatMap(({ verdicts }) => verdicts),
      durationMs: sides.reduce((sum, { durationMs }) => sum + durationMs, 0),
      hasFailed: sides.some(({ hasFailed }) => hasFailed),
    };
  }
}

export async function compare(host: Host, argv: string[], filters: string[]): Promise<number> {
  const { flags, interruption } = host;
  const clash = (["update", "watch", "bail", "shard", "tag", "repeat"] as const).find((name) => flags[name]);
  if (clash) throw new UsageError(`--compare cannot be used with --${clash}. Drop one of them.`);
  const detector = new Detector(detectionRequestFor(process.cwd(), flags));
  const invocations = detector.foreignInvocations();
  if (invocations.length === 0)
    throw new UsageError(
      '--compare found no other runner here. It needs a "test" script or a configuration for Vitest, Jest, Mocha or node --test.',
    );
  for (const { runner, command } of invocations)
    ownRunnerOf(runner).locate({ cwd: command?.cwd ?? process.cwd(), program: command?.program });
  host.pool.close();
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "inquest-compare-"));
  try {
    const comparison = new Comparison(host, invocations, folder);
    const ours = await comparison.runInquest(argv);
    const isNarrowed =
      filters.length > 0 ||
      Boolean(
        flags.project ??
        flags.exclude ??
        flags.changed ??
        flags.startFolder ??
        flags.pathPatterns ??
        flags.ignoredPathPatterns,
      );
    const theirs = await keepingSnapshotFiles(ours.files, () =>
      comparison.runOwnRunners(isNarrowed ? ours.files : undefined),
    );
    const selected = new Set(ours.verdicts.map(({ names }) => names.join(" ")));
    const hasLines = filters.some((each) => /:\d+$/.test(each));
    const isWanted = ({ file, names }: Verdict): boolean =>
      (!isNarrowed || ours.files.includes(file) || selected.has(names.join(" "))) &&
      (selected.has(names.join(" ")) ||
        (!hasLines && new RegExp(flags.name ?? "", flags.fullName?.flags).test(names.join(" "))));
    const wanted = theirs.verdicts.filter(isWanted);
    if (wanted.length < theirs.verdicts.length)
      Object.assign(theirs, { verdicts: wanted, hasFailed: wanted.some(({ status }) => status === "failed") });
    if (![...theirs.verdicts, ...ours.verdicts].some(({ names }) => names.length > 0))
      throw nothingLoaded(ours.verdicts[0]);
    // Some runners list as skipped what the script's name filter leaves out.
    const hasNameFilter = invocations.some(({ command }) =>
      command?.args.some((word) => /^(?:-t$|--test-?name-?pattern)/i.test(word)),
    );
    const differences = differencesOf(theirs.verdicts, ours.verdicts).filter(
      (each) => !(hasNameFilter && each.theirs === "skipped" && !each.ours),
    );
    writeReport(describeComparison(theirs, ours, differences, process.cwd(), detector.otherCommands()));
    return differences.length === 0 && theirs.hasFailed === ours.hasFailed ? ExitCode.passed : ExitCode.failed;
  } catch (error) {
    if (interruption.aborted) return ExitCode.interrupted;
    throw error;
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
