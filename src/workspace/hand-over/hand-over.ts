// Has a project's own runner run what the engine cannot host, and takes its results into the run.
import { type ForeignDialect, OWN_RUNNERS } from "../../dialects/own-runners.ts";
import { rulesOf } from "../../dialects/rules.ts";
import type { OwnRecord, Place } from "../../dialects/shared/own-report.ts";
import type { OwnRunner } from "../../dialects/shared/own-runner.ts";
import { type Failure, plainFailure } from "../../explain/failure.ts";
import type { OwnCommand } from "../../project/definition.ts";
import type { Project, ProjectTarget } from "../../project/projects.ts";
import type { NamedFailure } from "../../runner/events.ts";
import type { WorkerSettings } from "../../runner/settings.ts";
import { type Tally, hasFailed } from "../../runner/verdict.ts";
import { relativeTo } from "../../system/files.ts";
import { getOrCreate } from "../../system/values.ts";
import { counted, listed } from "../../system/words.ts";
import { Discovery } from "../discover.ts";
import type { LoadedConfig } from "../loaded-config.ts";
import type { Listeners } from "../rounds.ts";
import { sifted, wishesFor } from "./filters.ts";
import { HandedFile } from "./handed-file.ts";
import { type OwnEnding, runOwn } from "./own-run.ts";

export interface HandOverContext extends Listeners {
  config: LoadedConfig;
  tally: Tally;
  signal: AbortSignal;
  reportsTests?: boolean;
  settingsOf(project: Project): WorkerSettings;
  /** For a failure that belongs to no file. */
  onError(error: NamedFailure): void;
  onCoverage(files: Record<string, object>): void;
  /** They have Node count for a runner that measures nothing itself. */
  coverageVariables: Record<string, string>;
}

const titleOf = ({ definition }: Project): string => rulesOf(definition.ownCommand!.runner).title;

/** The one line that says what is handed over. */
export function noticeOf(project: Project): string {
  const what = project.label ? `The project ${project.label}` : "This project";
  return `${what} runs under its own ${titleOf(project)}, because ${project.handOver}. Inquest's isolation, watchdog, rules for stray errors, rewritten assertions and diagnosis do not apply there.`;
}

/** A browser project goes by its own name, and by one for each browser. */
const isNamed = ({ definition: { ownName } }: Project, name: string | undefined): boolean =>
  ownName === undefined || name === ownName || name?.replace(/ \(\w+\)$/, "") === ownName;

/** The projects of one command, which one start of its runner serves. */
class HandOver {
  readonly #projects: Project[];
  readonly #command: OwnCommand;
  readonly #runner: OwnRunner;
  readonly #title: string;
  readonly #all: ProjectTarget[];
  readonly #isNarrowed: boolean;
  readonly #files = new Map<string, HandedFile>();
  #hasFailure = false;

  constructor(
    private readonly targets: ProjectTarget[],
    private readonly context: HandOverContext,
  ) {
    const { options } = context.config;
    this.#projects = [...new Set(targets.map(({ project }) => project))];
    this.#command = this.#projects[0]!.definition.ownCommand!;
    this.#runner = OWN_RUNNERS[this.#command.runner as ForeignDialect];
    this.#title = titleOf(this.#projects[0]!);
    this.#all = new Discovery({ options, projects: this.#projects }).all();
    const keyOf = ({ project, file }: ProjectTarget): string => `${project.label}\0${file}`;
    const known = new Set(this.#all.map(keyOf));
    this.#isNarrowed =
      targets.length !== known.size ||
      !targets.every((target) => known.has(keyOf(target))) ||
      (options.flags.shard ?? options.flags.changed) !== undefined ||
      (this.#command.projectCount > this.#projects.length && this.#selectors === undefined);
  }

  /** Unset where the runner cannot be told the projects. Then it is told their files. */
  get #selectors(): string[] | undefined {
    const names = this.#projects.map(({ definition }) => definition.ownSelector);
    return names.every((name) => name !== undefined) ? [...new Set(names)] : undefined;
  }

  #projectOf({ project: name }: Place): Project | undefined {
    const isOnlyOne = this.#projects.length === 1 && (this.#command.projectCount === 1 || this.#selectors);
    return isOnlyOne
      ? this.#projects[0]
      : (this.#projects.find(({ definition }) => definition.ownName === name) ??
          this.#projects.find((each) => isNamed(each, name)));
  }

  #begin(key: string, target: ProjectTarget, label = target.project.label): HandedFile {
    const place = { file: relativeTo(this.context.config.options.root, target.file), project: label };
    this.context.emit({ type: "file-started", ...place });
    return getOrCreate(this.#files, key, () => new HandedFile(target, place));
  }

  /** The runner knows best what belongs to a project. But when it is given files, it may take their names for patterns. */
  #fileOf(place: Place): HandedFile | undefined {
    const [key, project] = [`${place.project}\0${place.file}`, this.#projectOf(place)];
    if (this.#files.has(key) || !project || place.holdsTypeTests) return this.#files.get(key);
    const target = this.targets.find((each) => each.project === project && each.file === place.file);
    const mayBeHelper = (): boolean => !this.#runner.knowsFiles && !this.#all.some(({ file }) => file === place.file);
    if (!target && this.#isNarrowed && !mayBeHelper()) return undefined;
    const isRepeat = [...this.#files.values()].some((each) => each.target === target);
    const asked = target ?? { project, file: place.file, tests: this.targets[0]!.tests };
    return this.#begin(key, asked, isRepeat ? place.project : undefined);
  }

  #report(file: HandedFile, isComplete: boolean): void {
    const { emit, onOutcome, tally, settingsOf, reportsTests } = this.context;
    const { target, place, result: whole } = file;
    const result = { ...whole, tests: sifted(whole.tests, target, settingsOf(target.project)) };
    file.isReported = true;
    for (const test of reportsTests ? result.tests : []) {
      emit({ type: "test-started", ...place, id: test.id!, names: test.names, attempt: 0 });
      emit({ type: "test-finished", ...place, result: test });
    }
    onOutcome(target, { result, isComplete, inputs: { inputs: [], writes: [], blindSpots: ["handed"] } });
    tally.add(result);
    emit({ type: "file-finished", result });
  }

  readonly #onRecord = (record: OwnRecord): void => {
    if (record.type === "end") return;
    this.#hasFailure ||= record.type === "error" || (record.type === "test" && record.test.status === "failed");
    const file = record.file === "" ? undefined : this.#fileOf(record);
    if (record.type === "error" && (record.file === "" || file?.isReported))
      return this.context.onError({ names: [this.#title, ...record.names], failure: record.failure });
    if (!file || file.isReported) return;
    file.add(record);
    if (record.type === "file-end") this.#report(file, true);
  };

  #failureOf({ how, tail }: OwnEnding, what: string): Failure {
    const text = `${this.#title} ${how} ${what}.${tail ? ` Its output ended with:\n${tail}` : ""}`;
    return plainFailure("crash", `${this.#title} failed`, text);
  }

  #conclude(ending: OwnEnding): void {
    const { signal, config, emit, onError } = this.context;
    const heard = new Set([...this.#files.values()].map(({ target }) => target));
    const isCutShort = signal.aborted || (this.#hasFailure && config.options.bail !== undefined);
    const silent = isCutShort ? [] : this.targets.filter((target) => !heard.has(target));
    for (const [index, target] of silent.entries()) this.#begin(`silent ${index}`, target);
    const { knowsFiles } = this.#runner;
    const hasDied = !signal.aborted && (!ending.isWhole || (knowsFiles && heard.size === 0 && !this.#hasFailure));
    const open = [...this.#files.values()].filter(({ isReported }) => !isReported);
    const failure = this.#failureOf(ending, hasDied ? "before it had given all results" : "although no test failed");
    for (const file of open) {
      if (hasDied) file.errors.push({ names: [this.#title], failure });
      this.#report(file, !signal.aborted);
    }
    const isExplained = this.#hasFailure || open.some(({ result }) => hasFailed(result));
    if (!signal.aborted && ((hasDied && open.length === 0) || (!ending.isSuccess && !isExplained)))
      onError({ names: [this.#title], failure });
    const names = silent.map(({ file }) => relativeTo(config.options.root, file));
    if (!hasDied && knowsFiles && names.length > 0)
      emit({
        type: "warning",
        message: `${this.#title} did not run ${names.length > 3 ? counted(names.length, "selected file") : listed(names)}.`,
      });
  }

  async run(): Promise<void> {
    const { config, signal, settingsOf, onCoverage, onError } = this.context;
    const { options } = config;
    const wishes = wishesFor(this.targets, settingsOf(this.#projects[0]!), options, this.#runner);
    const measuresCoverage = options.coverage.enabled! && !wishes.listsOnly;
    const ending = await runOwn({
      signal,
      command: this.#command,
      files: this.#isNarrowed ? [...new Set(this.targets.map(({ file }) => file))] : undefined,
      allFiles: async () => this.#all.map(({ file }) => file),
      wishes: { ...wishes, projects: this.#selectors },
      measuresCoverage,
      variables: { ...options.variables, ...(!this.#runner.measuresCoverage && this.context.coverageVariables) },
      onRecord: this.#onRecord,
    });
    this.#conclude(ending);
    if (ending.coverage) return onCoverage(ending.coverage);
    if (!measuresCoverage || !this.#runner.measuresCoverage || !ending.isSuccess) return;
    const failure = plainFailure(
      "crash",
      "No coverage",
      `${this.#title} measured no coverage, so that of the run is not whole.`,
    );
    onError({ names: [this.#title], failure });
  }
}

/** One command after the other, as each takes the cores that it sees fit. */
export async function handOver(targets: ProjectTarget[], context: HandOverContext): Promise<void> {
  const { signal, tally, config } = context;
  const byCommand = new Map<OwnCommand, ProjectTarget[]>();
  for (const target of targets) getOrCreate(byCommand, target.project.definition.ownCommand!, () => []).push(target);
  for (const own of byCommand.values())
    if (!signal.aborted && tally.failures < (config.options.bail ?? Infinity)) await new HandOver(own, context).run();
}
