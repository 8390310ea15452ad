// Watch mode: waits for a change or a key, and runs what it calls for on workers that stay warm.
import path from "node:path";
import { createLayout } from "../../explain/layout.ts";
import { oneLine } from "../../explain/text.ts";
import { renderFailure } from "../../explain/render.ts";
import type { Target } from "../../runner/protocol.ts";
import type { WorkerSettings } from "../../runner/settings.ts";
import { ExitCode, hasFailed } from "../../runner/verdict.ts";
import { cacheFolder } from "../../system/cache.ts";
import { isFile, relativeTo } from "../../system/files.ts";
import { UsageError } from "../../system/usage-error.ts";
import { defer, lazy, messageOf } from "../../system/values.ts";
import { counted } from "../../system/words.ts";
import { staticGraphFor } from "../changed.ts";
import { isConfigFileName } from "../config/load.ts";
import { coverageFolderOf } from "../coverage.ts";
import { Discovery, isScript } from "../discover.ts";
import { printError } from "../print-error.ts";
import { runOnce } from "../run.ts";
import { selectFiles } from "../select.ts";
import { type Host, type Workspace, openWorkspace } from "../workspace.ts";
import { Dependencies } from "./dependencies.ts";
import { type Change, FileChanges } from "./file-changes.ts";
import { KEY_HELP, Keyboard } from "./keys.ts";

/** A file that keeps outdating itself is let run to its end. */
const MAX_RESTARTS = 5;

interface Request {
  /** Undefined for all files. */
  files?: Set<string>;
  reason?: string;
  overrides?: Partial<WorkerSettings>;
}

class Watcher {
  #workspace: Workspace;
  #dependencies = new Dependencies();
  #targets: Target[] = [];
  #namePattern: string | undefined;
  #requests: Request[] = [];
  #changes: Change[] = [];
  #lastFiles = new Set<string>();
  #wakeUp = defer();
  #isConfigBroken = false;
  #wantsToQuit = false;
  readonly #failed = new Set<string>();
  readonly #running = new Map<string, () => void>();
  readonly #restarts = new Map<string, number>();
  readonly #stop = new AbortController();
  readonly #files: FileChanges;
  readonly #keyboard: Keyboard;

  constructor(
    private readonly host: Host,
    workspace: Workspace,
    private filters: string[],
  ) {
    this.#workspace = workspace;
    this.#targets = new Discovery(workspace.options).targets(filters, !workspace.options.allowsNoTests);
    this.#requests.push({ files: new Set(selectFiles(workspace, filters, true).targets.map(({ file }) => file)) });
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

  #isOwnOutput(file: string): boolean {
    const { options, reporters } = this.#workspace;
    const isIn = (folder: string | null): boolean => file === folder || file.startsWith(folder + path.sep);
    return (
      reporters.files.includes(file) ||
      isIn(cacheFolder()) ||
      (options.settings.collectsCoverage && isIn(coverageFolderOf(options)))
    );
  }

  #onChanges(changes: Change[]): void {
    this.#changes.push(...changes);
    this.host.pool.generation++;
    const { options } = this.#workspace;
    const graph = lazy(() => staticGraphFor(options));
    const edits = changes.filter((change) => isScript(change.file) && !this.#dependencies.isWrittenByTest(change));
    for (const [test, restart] of this.#running) {
      const loads = ({ file }: Change): boolean =>
        this.#dependencies.loads(test, file) ??
        graph()
          .reachOf([test, ...options.settings.setup])
          .files.has(file);
      const restarts = this.#restarts.get(test) ?? 0;
      if (restarts >= MAX_RESTARTS || !edits.some(loads)) continue;
      this.#restarts.set(test, restarts + 1);
      restart();
    }
    this.#wakeUp.resolve();
  }

  #request(request: Request): void {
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
    } else if (key === "f" && this.#failed.size === 0) this.#say("No file has failed.");
    else if (key === "f") this.#request({ files: new Set(this.#failed), reason: "Running the files that failed." });
    else if (key === "enter" || key === "r") this.#request({ files: this.#lastFiles, reason: "Running again." });
    else if (key === "u")
      this.#request({
        files: new Set([...this.#lastFiles, ...this.#failed]),
        reason: "Updating snapshots.",
        overrides: { updateSnapshots: "all" },
      });
    else if (key === "t" || key === "p") await this.#askForFilter(key);
    else if (key === "h" || key === "?") this.#say(...KEY_HELP);
  }

  #discover(): void {
    this.#targets = new Discovery(this.#workspace.options).targets(this.filters, false);
    for (const file of this.#failed) if (!isFile(file)) this.#failed.delete(file);
    this.#dependencies.prune(new Set(this.#targets.map(({ file }) => file)));
  }

  async #tearDown(): Promise<void> {
    const { options, globalSetup } = this.#workspace;
    this.host.pool.close();
    for (const { failure } of await globalSetup.tearDown())
      this.#out.write(`${renderFailure(failure, createLayout(options.output, options.root)).join("\n")}\n`);
  }

  /** Turns the changes so far into a request, if they affect anything. */
  async #digestChanges(): Promise<Request | undefined> {
    const changes = this.#changes.splice(0).filter((change) => !this.#dependencies.isWrittenByTest(change));
    const { options, configFiles } = this.#workspace;
    if (changes.length === 0) return undefined;
    const others = new Set(changes.map(({ file }) => file)).size - 1;
    const reason = `${relativeTo(options.root, changes[0]!.file)} was ${changes[0]!.kind}${others > 0 ? `, with ${counted(others, "other file")}` : ""}.`;
    const shared = [...configFiles, ...options.globalSetup, path.resolve(options.flags.config ?? "")];
    if (
      this.#isConfigBroken ||
      changes.some(({ file }) => shared.includes(file) || isConfigFileName(path.basename(file)))
    ) {
      await this.#tearDown();
      this.#isConfigBroken = true;
      this.#workspace = await openWorkspace(this.host);
      this.#isConfigBroken = false;
      this.#dependencies = new Dependencies();
      return { reason };
    }
    if (changes.some(({ kind }) => kind !== "changed")) this.#discover();
    const affected = this.#targets.filter(({ file }) =>
      changes.some((change) => this.#dependencies.isAffected(file, change)),
    );
    return affected.length > 0 ? { files: new Set(affected.map(({ file }) => file)), reason } : undefined;
  }

  async #run({ files, reason, overrides }: Request): Promise<void> {
    const { pool } = this.host;
    if (!files) this.#discover();
    if (reason) this.#say(reason);
    const targets = this.#targets.filter(({ file }) => files?.has(file) ?? true);
    const namePattern = this.#namePattern ?? this.#workspace.options.settings.namePattern;
    this.#lastFiles = new Set(targets.map(({ file }) => file));
    this.#restarts.clear();
    pool.generation++;
    await runOnce({ ...this.host, interruption: this.#stop.signal }, this.#workspace, {
      targets,
      mayBeEmpty: true,
      isOneOfMany: true,
      urgent: new Set(this.#failed),
      overrides: { namePattern, ...overrides },
      onStart: (file, restart) => {
        this.#running.set(file, restart);
        this.#dependencies.started(file);
      },
      onOutcome: ({ file }, { result, inputs, isComplete }) => {
        this.#running.delete(file);
        this.#dependencies.finished(file, inputs, namePattern !== undefined || hasFailed(result));
        this.#files.include([...(inputs?.modules ?? []), ...(inputs?.reads ?? [])]);
        if (hasFailed(result)) this.#failed.add(file);
        else if (isComplete) this.#failed.delete(file);
      },
    });
    if (this.#stop.signal.aborted) return;
    pool.warmUp(Math.min(this.#workspace.options.workers, this.#targets.length));
    const elsewhere = [...this.#failed].filter((file) => !this.#lastFiles.has(file)).length;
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
  return new Watcher(host, await openWorkspace(host), filters).loop();
}
