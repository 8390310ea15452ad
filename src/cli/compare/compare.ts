// `--compare`: the suite under Inquest and under its own runner, and where the two disagree.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { Detector, type Invocation } from "../../dialects/detect.ts";
import { rulesOf } from "../../dialects/rules.ts";
import { findInstalled, pnpmVariables } from "../../project/installed.ts";
import type { OwnRunner, Verdict } from "../../dialects/shared/own-runner.ts";
import { stripColor } from "../../explain/text.ts";
import { casesOf } from "../../report/cases.ts";
import type { RunEvent } from "../../runner/events.ts";
import { ExitCode } from "../../runner/verdict.ts";

import { readTextIfPresent } from "../../system/files.ts";
import { UsageError } from "../../system/usage-error.ts";

import { writeReport } from "../standard-output.ts";
import { detectionRequestFor } from "../../workspace/loaded-config.ts";
import { type Host, withWorkspace } from "../open.ts";
import { type InquestVerdict, differencesOf } from "./differences.ts";
import { type Side, describeComparison } from "./print.ts";
import { type QuietRun, runQuietly } from "./run-quietly.ts";
import { type ForeignDialect, OWN_RUNNERS } from "../../dialects/own-runners.ts";
import type { Dialect } from "../../project/dialects.ts";

const ownRunnerOf = (dialect: Dialect): OwnRunner => OWN_RUNNERS[dialect as ForeignDialect];

const cannotCompare = (title: string, { tail }: QuietRun): UsageError =>
  new UsageError(
    `--compare: ${title} gave no results, so there is nothing to compare. Its output ended with:\n${stripColor(tail).trimEnd()}`,
  );

class Comparison {
  readonly #root = process.cwd();
  readonly #variables: Record<string, string>;

  constructor(
    private readonly host: Host,
    private readonly invocations: Invocation[],
    private readonly folder: string,
  ) {
    this.#variables = Object.assign({}, ...invocations.map(({ runner }) => ownRunnerOf(runner).variables));
  }

  async runInquest(argv: string[]): Promise<Side & { verdicts: InquestVerdict[]; files: string[] }> {
    const report = path.join(this.folder, "inquest.json");
    const args = [
      process.argv[1]!,
      `--reporter=json=${report}`,
      "--no-coverage",
      "--frozen-snapshots",
      ...argv.filter((word) => word !== "--compare"),
    ];
    const run = await runQuietly("Inquest", args, {
      cwd: this.host.flags.startFolder ?? this.#root,
      env: { ...this.host.variables, ...this.#variables },
      signal: this.host.interruption,
    });
    const text = run.exitCode === ExitCode.usage ? undefined : readTextIfPresent(report);
    if (!text) throw cannotCompare("Inquest", run);
    const events: RunEvent[] = JSON.parse(text).events;
    const cases = events.flatMap((event) => (event.type === "file-finished" ? casesOf(event.result) : []));
    const verdicts = cases.map(({ file, names, isTest, status, failures, failedThrough }): InquestVerdict => ({
      file: path.resolve(this.#root, file),
      names: isTest ? names : [],
      status: status === "todo" ? "skipped" : status,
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
      hasFailed: run.exitCode !== 0,
    };
  }

  async #allFiles(): Promise<string[]> {
    return withWorkspace(this.host, ({ workspace }) => workspace.findAll().map(({ file }) => file));
  }

  async #runOwn(
    { runner, command, configFile }: Invocation,
    index: number,
    files: string[] | undefined,
  ): Promise<Side> {
    const [own, rules] = [ownRunnerOf(runner), rulesOf(runner)];
    const { cwd = this.#root, program, nodeFlags = [], variables } = command ?? {};
    const report = path.join(this.folder, `own-${index}.json`);
    const scripted = (command && rules.argumentsOf!(command.program, command.args)) ?? [];
    const otherFiles = async (): Promise<string[]> => (await this.#allFiles()).filter((file) => !files?.includes(file));
    const args = await own.argumentsFor({
      cwd,
      program,
      report,
      files,
      otherFiles,
      args: configFile ? ["--config", configFile] : scripted,
    });
    const installed = rules.package ? findInstalled(rules.package, cwd) : undefined;
    const env = {
      ...this.host.variables,
      ...(installed && pnpmVariables(installed)),
      ...variables,
      ...this.#variables,
    };
    const run = await runQuietly(rules.title, [...nodeFlags, ...own.locate({ cwd, program }), ...args], {
      cwd,
      env,
      signal: this.host.interruption,
    });
    const text = readTextIfPresent(report);
    if (text === undefined || (text === "" && run.exitCode !== 0)) throw cannotCompare(rules.title, run);
    return { title: rules.title, verdicts: own.read(text), durationMs: run.durationMs, hasFailed: run.exitCode !== 0 };
  }

  async runOwnRunners(files: string[] | undefined): Promise<Side> {
    const sides: Side[] = [];
    for (const [index, invocation] of this.invocations.entries())
      sides.push(await this.#runOwn(invocation, index, files));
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
  const invocations = new Detector(detectionRequestFor(process.cwd(), flags)).foreignInvocations();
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
    const theirs = await comparison.runOwnRunners(isNarrowed ? ours.files : undefined);
    const selected = new Set(ours.verdicts.map(({ names }) => names.join(" ")));
    const hasLines = filters.some((each) => /:\d+$/.test(each));
    const isWanted = ({ file, names }: Verdict): boolean =>
      (!isNarrowed || ours.files.includes(file) || selected.has(names.join(" "))) &&
      (selected.has(names.join(" ")) ||
        (!hasLines && new RegExp(flags.name ?? "", flags.fullName?.flags).test(names.join(" "))));
    const wanted = theirs.verdicts.filter(isWanted);
    if (wanted.length < theirs.verdicts.length)
      Object.assign(theirs, { verdicts: wanted, hasFailed: wanted.some(({ status }) => status === "failed") });
    if (theirs.verdicts.length + ours.verdicts.length === 0)
      throw new UsageError("--compare: neither runner found a test. Check the filters.");
    // Some runners list as skipped what the script's name filter leaves out.
    const hasNameFilter = invocations.some(({ command }) =>
      command?.args.some((word) => /^(?:-t$|--test-?name-?pattern)/i.test(word)),
    );
    const differences = differencesOf(theirs.verdicts, ours.verdicts).filter(
      (each) => !(hasNameFilter && each.theirs === "skipped" && !each.ours),
    );
    writeReport(describeComparison(theirs, ours, differences, process.cwd()));
    return differences.length === 0 && theirs.hasFailed === ours.hasFailed ? ExitCode.passed : ExitCode.failed;
  } catch (error) {
    if (interruption.aborted) return ExitCode.interrupted;
    throw error;
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
