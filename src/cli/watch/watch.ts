// Watch mode: waits for a change or a key, and runs what it calls for on workers that stay warm.
import path from "node:path";
import type { RanFile } from "../../diagnose/lab.ts";
import { isConfigFileName } from "../../dialects/detect.ts";
import { createLayout } from "../../explain/layout.ts";
import { oneLine } from "../../explain/text.ts";
import { renderFailure } from "../../explain/render.ts";
import type { StaticGraph } from "../../loader/static-graph.ts";
import { targetKey } from "../../runner/project.ts";
import type { WorkerSettings } from "../../runner/settings.ts";
import { ExitCode, hasFailed } from "../../runner/verdict.ts";
import { cacheFolder } from "../../system/cache.ts";
import { isFile, isInside, isScript, relativeTo } from "../../system/files.ts";
import { UsageError } from "../../system/usage-error.ts";
import { defer, getOrCreate, messageOf } from "../../system/values.ts";
import { counted } from "../../system/words.ts";
import { isTrigger, staticGraphFor } from "../../workspace/changed.ts";
import { coverageFolderOf } from "../../coverage/collector.ts";
import { diagnoseAfterwards } from "../diagnosis.ts";
import { Discovery } from "../../workspace/discover.ts";
import { printError } from "../print-error.ts";
import type { Project, ProjectTarget } from "../../project/projects.ts";
import { runOnce } from "../../workspace/run.ts";
import { refuseUnhonouredIn, selectFiles } from "../../workspace/select.ts";
import { type Host, type Workspace, closeServices, openWorkspace } from "../../workspace/workspace.ts";
import { Dependencies } from "./dependencies.ts";
import { type Change, FileChanges } from "./file-changes.ts";
import { KEY_HELP, Keyboard } from "./keys.ts";

/** A file that keeps outdating itself is let run to its end. */
const MAX_RESTARTS = 5;
const CLEAR_SCREEN = "\x1b[H\x1b[2J";

interface Request {
  /** The keys of targets, or undefined for all. */
  files?: Set<string>;
  reason?: string;
  overrides?: Partial<WorkerSettings>;
  /** In place of a run. */
  diagnoses?: RanFile[];
}

class Watcher {
  #workspace: Workspace;
  #dependencies = new Dependencies();
  #targets: ProjectTarget[] = [];
  #namePattern: string | undefined;
  #requests: Request[] = [];
  #changes: Change[] = [];
  #lastFiles = new Set<string>();
  /** The last run, if it had failures. */
  #toDiagnose: RanFile[] | undefined;
  /** Ends a diagnosis that a change or a key has made pointless. */
  #diagnosis: AbortController | undefined;
  #wakeUp = defer();
  #isConfigBroken = false;
  #wantsToQuit = false;
  /** From a target's key to its file. */
  readonly #failed = new Map<string, string>();
  readonly #running = new Map<ProjectTarget, () => void>();
  /** Resolves, once the projects' tools have heard of every change, to whether they can go on. */
  #toolsUpdated = Promise.resolve(true);
  readonly #restarts = new Map<string, number>();
  readonly #stop = new AbortController();
  readonly #files: FileChanges;
  readonly #keyboard: Keyboard;

  constructor(
    private readonly host: Host,
    workspace: Workspace,
    private filters: string[],
    first: ProjectTarget[],
  ) {
    this.#workspace = workspace;
    this.#targets = new Discovery(workspace).targets(filters, !workspace.options.allowsNoTests);
    this.#requests.push({ files: new Set(first.map(targetKey)) });
    this.#files = new FileChanges(
      workspace.options.root,
      (file) => this.#isOwnOutput(file),
      (changes) => this.#onChanges(changes),
      (message) => this.#say(`warning: ${message}`),
    );
    this.#keyboard = new Keyboard(this.#out, (key) => void this.#onKey(key));
    host.interruption.addEventListener("abort", () => this.#stop.abort());
    this.#stop.signal.addEventListener("abort", () => this.#wakeUp.resolve());
  }

  get #out(): NodeJS.WriteStream {
    return this.#workspace.reporters.sideChannel;
  }

  #say(...lines: string[]): void {
    const { output, root } = this.#workspace.options;
    const { style } = createLayout(output, root);
    this.#out.write(`\n${lines.map((line) => `${style.muted(oneLine(line))}\n`).join("")}`);
  }

  /** The terminal's history stays, so that an earlier run can still be scrolled to. */
  #clearScreen(): void {
    const { clearScreen = true } = this.host.flags;
    if (clearScreen && this.#out.isTTY && process.env.TERM !== "dumb") this.#out.write(CLEAR_SCREEN);
  }

  #isOwnOutput(file: string): boolean {
    const { options, reporters } = this.#workspace;
    const isIn = (folder: string | null): boolean => file === folder || file.startsWith(folder + path.sep);
    return (
      reporters.files.includes(file) ||
      isIn(cacheFolder()) ||
      (options.coverage.enabled === true && isIn(coverageFolderOf(options)))
    );
  }

  #onChanges(changes: Change[]): void {
    if (changes.some((change) => isScript(change.file) && !this.#dependencies.isWrittenByTest(change)))
      this.#diagnosis?.abort();
    this.#changes.push(...changes);
    this.host.pool.generation++;
    const updates = this.#workspace.services.map((each) => each.update?.(changes) ?? true);
    this.#toolsUpdated = Promise.all([this.#toolsUpdated, ...updates]).then((results) => results.every(Boolean));
    void this.#restartOutdated(changes);
    this.#wakeUp.resolve();
  }

  async #restartOutdated(changes: Change[]): Promise<void> {
    const graphs = new Map<Project, StaticGraph>();
    const edits = changes.filter((change) => isScript(change.file) && !this.#dependencies.isWrittenByTest(change));
    for (const [target, restart] of edits.length > 0 ? Array.from(this.#running) : []) {
      const [{ project }, key] = [target, targetKey(target)];
      const seen = edits.map(({ file }) => this.#dependencies.loads(key, file));
      const reach = seen.includes(undefined)
        ? await getOrCreate(graphs, project, () => staticGraphFor(project)).reachOf([
            target.file,
            ...project.settings.setup,
          ])
        : undefined;
      const isOutdated = seen.includes(true) || edits.some(({ file }) => reach?.files.has(file));
      const restarts = this.#restarts.get(key) ?? 0;
      if (restarts >= MAX_RESTARTS || !isOutdated || !this.#running.has(target)) continue;
      this.#restarts.set(key, restarts + 1);
      restart();
    }
  }

  #request(request: Request): void {
    this.#diagnosis?.abort();
    this.#requests = [request];
    this.#wakeUp.resolve();
  }

  async #askForFilter(key: "t" | "p"): Promise<void> {
    const answer = await this.#keyboard.ask(
      key === "t" ? "Test name (a regular expression; empty for all): " : "Path (empty for all): ",
    );
    if (answer === undefined) return this.#wakeUp.resolve();
    try {
      if (key === "t") this.#namePattern = answer === "" ? undefined : new RegExp(answer).source;
      else this.filters = answer === "" ? [] : [answer];
      this.#request({ reason: answer === "" ? "The filter is cleared." : `Filtered by ${answer}.` });
    } catch (error) {
      this.#say(`${messageOf(error)}. Press t to try again.`);
    }
  }

  async #onKey(key: string): Promise<void> {
    if (key === "q") {
      this.#wantsToQuit = true;
      this.#stop.abort();
    } else if (key === "a") {
      [this.filters, this.#namePattern] = [[], undefined];
      this.#request({ reason: "Running all files." });
    } else if (key === "d" && !this.#toDiagnose) this.#say("The last run has no failure to diagnose.");
    else if (key === "d") this.#request({ diagnoses: this.#toDiagnose });
    else if (key === "f" && this.#failed.size === 0) this.#say("No file has failed.");
    else if (key === "f")
      this.#request({ files: new Set(this.#failed.keys()), reason: "Running the files that failed." });
    else if (key === "enter" || key === "r") this.#request({ files: this.#lastFiles, reason: "Running again." });
    else if (key === "u")
      this.#request({
        files: new Set([...this.#lastFiles, ...this.#failed.keys()]),
        reason: "Updating snapshots.",
        overrides: { updateSnapshots: "all" },
      });
    else if (key === "t" || key === "p") await this.#askForFilter(key);
    else if (key === "h" || key === "?") this.#say(...KEY_HELP);
  }

  #discover(): void {
    this.#targets = new Discovery(this.#workspace).targets(this.filters, false);
    for (const [key, file] of this.#failed) if (!isFile(file)) this.#failed.delete(key);
    this.#dependencies.prune(new Set(this.#targets.map(targetKey)));
  }

  async #tearDown(): Promise<void> {
    const { options, globalSetup } = this.#workspace;
    this.host.pool.close();
    for (const { failure } of await globalSetup.tearDown())
      this.#out.write(`${renderFailure(failure, createLayout(options.output, options.root)).join("\n")}\n`);
    closeServices(this.#workspace);
  }

  /** A file in a folder beside those of the projects, such as a new package's. */
  #mayStartProject(file: string): boolean {
    const { projects, options } = this.#workspace;
    const bases = projects.map(({ definition }) => definition.base).filter((base) => base !== options.top.base);
    const isInSibling = (base: string): boolean => isInside(path.dirname(base), path.dirname(file));
    return bases.some(isInSibling) && !bases.some((base) => isInside(base, file));
  }

  /** Turns the changes so far into a request, if they affect anything. */
  async #digestChanges(): Promise<Request | undefined> {
    const changes = this.#changes.splice(0).filter((change) => !this.#dependencies.isWrittenByTest(change));
    const { options, configFiles, globalSetup } = this.#workspace;
    if (changes.length === 0) return undefined;
    const others = new Set(changes.map(({ file }) => file)).size - 1;
    const reason = `${relativeTo(options.root, changes[0]!.file)} was ${changes[0]!.kind}${others > 0 ? `, with ${counted(others, "other file")}` : ""}.`;
    const shared = [...configFiles, ...globalSetup.filesOf(), path.resolve(options.flags.config ?? "")];
    const isShared = ({ file, kind }: Change): boolean =>
      shared.includes(file) ||
      isConfigFileName(path.basename(file)) ||
      (kind === "added" && this.#mayStartProject(file)) ||
      (kind !== "changed" && configFiles.includes(path.dirname(file)));
    if (this.#isConfigBroken || !(await this.#toolsUpdated) || changes.some(isShared)) {
      await this.#tearDown();
      this.#toolsUpdated = Promise.resolve(true);
      this.#isConfigBroken = true;
      this.#workspace = await openWorkspace(this.host);
      this.#isConfigBroken = false;
      this.#dependencies = new Dependencies();
      this.#failed.clear();
      this.#files.include(this.#workspace.configFiles);
      return { reason };
    }
    if (changes.some(({ kind }) => kind !== "changed")) this.#discover();
    const affected = this.#targets.filter((target) =>
      changes.some((change) => this.#dependencies.isAffected(target, change) || isTrigger(target.project, change.file)),
    );
    return affected.length > 0 ? { files: new Set(affected.map(targetKey)), reason } : undefined;
  }

  readonly #noteWrites = (files: string[]): void => this.#dependencies.noteWrites(files);

  async #diagnose(run: RanFile[]): Promise<void> {
    this.#diagnosis = new AbortController();
    const interruption = AbortSignal.any([this.#stop.signal, this.#diagnosis.signal]);
    await diagnoseAfterwards({ ...this.host, interruption }, this.#workspace, run, this.#noteWrites);
    this.#diagnosis = undefined;
    if (!interruption.aborted) this.#say("Watching for changes. Press h for help, q to quit.");
  }

  async #run({ files, reason, overrides, diagnoses }: Request): Promise<void> {
    if (diagnoses) return this.#diagnose(diagnoses);
    const { pool } = this.host;
    const ran = new Map<ProjectTarget, RanFile>();
    this.#toDiagnose = undefined;
    if (!files) this.#discover();
    if (reason) this.#clearScreen();
    if (reason) this.#say(reason);
    const targets = this.#targets.filter((target) => files?.has(targetKey(target)) ?? true);
    refuseUnhonouredIn(this.#workspace, targets);
    const namePattern = this.#namePattern;
    this.#lastFiles = new Set(targets.map(targetKey));
    this.#restarts.clear();
    pool.generation++;
    await runOnce({ ...this.host, interruption: this.#stop.signal }, this.#workspace, {
      targets,
      ran,
      onWrites: this.#noteWrites,
      mayBeEmpty: true,
      isOneOfMany: true,
      urgent: new Set(this.#failed.keys()),
      overrides: { ...(namePattern !== undefined && { namePattern }), ...overrides },
      onStart: (target, restart) => {
        this.#running.set(target, restart);
        this.#dependencies.started(targetKey(target));
      },
      onOutcome: (target, { result, inputs, isComplete }) => {
        const key = targetKey(target);
        const isFiltered = (namePattern ?? target.project.settings.namePattern) !== undefined;
        this.#running.delete(target);
        this.#dependencies.finished(key, inputs, isFiltered || hasFailed(result));
        this.#files.include([...(inputs?.modules ?? []), ...(inputs?.reads ?? [])]);
        if (hasFailed(result)) this.#failed.set(key, target.file);
        else if (isComplete) this.#failed.delete(key);
      },
    });
    if (this.#stop.signal.aborted) return;
    if ([...ran.values()].some(({ result }) => hasFailed(result))) this.#toDiagnose = [...ran.values()];
    pool.warmUp(Math.min(this.#workspace.options.workers, this.#targets.length));
    const elsewhere = [...this.#failed.keys()].filter((key) => !this.#lastFiles.has(key)).length;
    this.#say(
      `${elsewhere > 0 ? `${counted(elsewhere, "other file")} failed earlier. ` : ""}Watching for changes. Press h for help, q to quit.`,
    );
  }

  async loop(): Promise<number> {
    await this.#files.ready;
    this.#files.include(this.#workspace.configFiles);
    while (!this.#stop.signal.aborted) {
      this.#wakeUp = defer();
      try {
        const request = this.#keyboard.isPrompting
          ? undefined
          : (this.#requests.shift() ?? (await this.#digestChanges()));
        await (request ? this.#run(request) : this.#wakeUp.promise);
      } catch (error) {
        if (!(error instanceof UsageError)) throw error;
        printError(error, this.host.flags);
        this.#say("Watching for changes.");
      }
    }
    this.#keyboard.close();
    this.#files.stop();
    await this.#tearDown();
    return !this.#wantsToQuit ? ExitCode.interrupted : this.#failed.size > 0 ? ExitCode.failed : ExitCode.passed;
  }
}

export async function watch(host: Host, filters: string[]): Promise<number> {
  const workspace = await openWorkspace(host);
  return new Watcher(host, workspace, filters, (await selectFiles(workspace, filters, true)).targets).loop();
}
