// Watch mode: waits for a change or a key, and has the workspace run what that calls for.
import path from "node:path";
import { coverageFolderOf } from "../../coverage/collector.ts";
import { oneLine } from "../../explain/text.ts";
import { BLIND_SPOTS, isOutsider } from "../../inputs/record.ts";
import type { ProjectTarget } from "../../project/projects.ts";
import { targetKey } from "../../runner/project.ts";
import type { WorkerSettings } from "../../runner/settings.ts";
import { ExitCode } from "../../runner/verdict.ts";
import { cacheFolder } from "../../system/cache.ts";
import { relativeTo, statOf } from "../../system/files.ts";
import { UsageError } from "../../system/usage-error.ts";
import { defer, messageOf } from "../../system/values.ts";
import { counted } from "../../system/words.ts";
import { FileWatcher } from "../../workspace/file-watcher.ts";
import type { RanFile } from "../../workspace/run.ts";
import type { Update } from "../../workspace/workspace.ts";
import { diagnoseAfterwards, diagnoseRun } from "../diagnosis.ts";
import { type Host, type Opened, open } from "../open.ts";
import { printError } from "../print-error.ts";
import { KEY_HELP, Keyboard } from "./keys.ts";

const CLEAR_SCREEN = "\x1b[H\x1b[2J";
const IDLE = "Watching for changes. Press h for help, q to quit.";

interface Request {
  /** Which of the files that match the filters, by their keys. Unset for all. */
  files?: Set<string> | ProjectTarget[];
  reason?: string[];
  overrides?: Partial<WorkerSettings>;
  /** A key has asked for it. */
  isForced?: boolean;
  /** In place of a run. */
  diagnoses?: RanFile[];
}

function reasonFor({ changes, sharedCause }: Update, root: string): string[] {
  const files = changes.filter(({ file }) => !statOf(file)?.isDirectory());
  const [first = changes[0]!] = files;
  const others = new Set(files.map(({ file }) => file)).size - 1;
  const reason = `${relativeTo(root, first.file)} was ${first.kind}${others > 0 ? `, with ${counted(others, "other file")}` : ""}.`;
  if (typeof sharedCause !== "string") return [reason];
  const advice = isOutsider(sharedCause) ? ["To rerun less, name the files that it reads with --inputs."] : [];
  return [reason, `All files run, as the set-up or a tool ${BLIND_SPOTS[sharedCause]}.`, ...advice];
}

class Watcher {
  #namePattern: string | undefined;
  #requests: Request[] = [];
  #lastFiles = new Set<string>();
  /** The last run, if it had failures. */
  #toDiagnose: RanFile[] | undefined;
  /** Ends a diagnosis that a change or a key has made pointless. */
  #diagnosis: AbortController | undefined;
  #wakeUp = defer();
  #wantsToQuit = false;
  readonly #files: FileWatcher;
  readonly #keyboard: Keyboard;

  constructor(
    private readonly opened: Opened,
    private readonly stop: AbortController,
    private filters: string[],
    first: ProjectTarget[],
  ) {
    const { workspace } = opened;
    this.#requests.push({ files: first });
    this.#files = new FileWatcher(
      workspace.options.root,
      (file) => this.#isOwnOutput(file),
      (changes) => {
        if (workspace.notify(changes)) this.#diagnosis?.abort();
        this.#wakeUp.resolve();
      },
      (message) => this.#say(`warning: ${message}`),
    );
    this.#keyboard = new Keyboard(this.#out, (key) => void this.#onKey(key));
    stop.signal.addEventListener("abort", () => this.#wakeUp.resolve());
  }

  get #out(): NodeJS.WriteStream {
    return this.opened.printer.reporters.sideChannel;
  }

  /** The keys of the files whose last run failed. */
  get #failed(): string[] {
    return this.opened.workspace.failing;
  }

  #say(...lines: string[]): void {
    const { style } = this.opened.printer.layout();
    this.#out.write(`\n${lines.map((line) => `${style.muted(oneLine(line))}\n`).join("")}`);
  }

  /** The terminal's history stays, so that an earlier run can still be scrolled to. */
  #clearScreen(): void {
    const { clearScreen = true } = this.opened.workspace.options.flags;
    if (clearScreen && this.#out.isTTY && process.env.TERM !== "dumb") this.#out.write(CLEAR_SCREEN);
  }

  #isOwnOutput(file: string): boolean {
    const { workspace, printer } = this.opened;
    const isIn = (folder: string | null): boolean => file === folder || file.startsWith(folder + path.sep);
    return (
      printer.reporters.files.includes(file) ||
      isIn(cacheFolder()) ||
      (workspace.options.coverage.enabled === true && isIn(coverageFolderOf(workspace.options)))
    );
  }

  #request(request: Request): void {
    this.#diagnosis?.abort();
    this.#requests = [{ ...request, isForced: true }];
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
      this.#request({ reason: [answer === "" ? "The filter is cleared." : `Filtered by ${answer}.`] });
    } catch (error) {
      this.#say(`${messageOf(error)}. Press t to try again.`);
    }
  }

  async #onKey(key: string): Promise<void> {
    if (key === "q") {
      this.#wantsToQuit = true;
      this.stop.abort();
    } else if (key === "a") {
      [this.filters, this.#namePattern] = [[], undefined];
      this.#request({ reason: ["Running all files."] });
    } else if (key === "d" && !this.#toDiagnose) this.#say("The last run has no failure to diagnose.");
    else if (key === "d") this.#request({ diagnoses: this.#toDiagnose });
    else if (key === "f" && this.#failed.length === 0) this.#say("No file has failed.");
    else if (key === "f") this.#request({ files: new Set(this.#failed), reason: ["Running the files that failed."] });
    else if (key === "enter" || key === "r") this.#request({ files: this.#lastFiles, reason: ["Running again."] });
    else if (key === "u")
      this.#request({
        files: new Set([...this.#lastFiles, ...this.#failed]),
        reason: ["Updating snapshots."],
        overrides: { updateSnapshots: "all" },
      });
    else if (key === "t" || key === "p") await this.#askForFilter(key);
    else if (key === "h" || key === "?") this.#say(...KEY_HELP);
  }

  /** Turns the changes so far into a request, if they affect anything. */
  async #requestForChanges(): Promise<Request | undefined> {
    const { workspace, printer } = this.opened;
    const update = await workspace.update(this.filters);
    if (update?.isReloaded) printer.configure(workspace);
    if (!update || (update.affected.length === 0 && !update.isReloaded)) return undefined;
    return { files: update.affected, reason: reasonFor(update, workspace.options.root) };
  }

  async #diagnose(run: RanFile[]): Promise<void> {
    this.#diagnosis = new AbortController();
    const signal = AbortSignal.any([this.stop.signal, this.#diagnosis.signal]);
    await diagnoseAfterwards(this.opened, run, signal);
    this.#diagnosis = undefined;
    if (!signal.aborted) this.#say(IDLE);
  }

  /** A green run must not pass for the whole suite's. */
  #filterNotice(): string[] {
    const { name, tag, test = [], project = [] } = this.opened.workspace.options.flags;
    const spelled = (label: string, ...values: (string | undefined)[]): string[] =>
      values.flatMap((value) => (value === undefined ? [] : `${label} ${value}`));
    const clearable = [...spelled("path", ...this.filters), ...spelled("name", this.#namePattern)];
    const fixed = [
      ...spelled("name", this.#namePattern === undefined ? name : undefined),
      ...spelled("tag", tag),
      ...spelled("test", ...test),
      ...spelled("project", ...project),
    ];
    const all = [...clearable, ...fixed].join(", ");
    return all === "" ? [] : [`Filtered by ${all}.${fixed.length === 0 ? " Press a to run all." : ""}`];
  }

  async #run({ files, reason, overrides, isForced }: Request): Promise<void> {
    const { workspace, printer } = this.opened;
    const namePattern = this.#namePattern;
    const targets = Array.isArray(files)
      ? files
      : workspace.find(this.filters).filter((each) => files?.has(targetKey(each)) ?? true);
    const onFailures = async (ran: RanFile[]): Promise<void> => {
      this.#toDiagnose = ran;
      if (workspace.options.flags.diagnose) await diagnoseRun(workspace, ran, printer.emit, this.stop.signal);
    };
    this.#toDiagnose = undefined;
    this.#lastFiles = new Set(targets.map(targetKey));
    if (reason) this.#clearScreen();
    if (reason) this.#say(...reason);
    await printer.report((listeners) =>
      workspace.run({
        ...listeners,
        targets,
        onFailures,
        isForced,
        mayBeEmpty: true,
        urgent: new Set(this.#failed),
        overrides: { ...(namePattern !== undefined && { namePattern }), ...overrides },
      }),
    );
    if (this.stop.signal.aborted) return;
    this.#files.include(workspace.inputPaths);
    const elsewhere = this.#failed.filter((key) => !this.#lastFiles.has(key)).length;
    this.#say(
      ...this.#filterNotice(),
      `${elsewhere > 0 ? `${counted(elsewhere, "other file")} failed earlier. ` : ""}${IDLE}`,
    );
  }

  async loop(): Promise<number> {
    const { workspace } = this.opened;
    await this.#files.ready;
    while (!this.stop.signal.aborted) {
      this.#wakeUp = defer();
      try {
        const request = this.#keyboard.isPrompting
          ? undefined
          : (this.#requests.shift() ?? (await this.#requestForChanges()));
        await (!request
          ? this.#wakeUp.promise
          : request.diagnoses
            ? this.#diagnose(request.diagnoses)
            : this.#run(request));
      } catch (error) {
        if (!(error instanceof UsageError)) throw error;
        printError(error, workspace.options.flags);
        this.#say("Watching for changes.");
      }
    }
    this.#keyboard.close();
    this.#files.stop();
    await workspace.close();
    return !this.#wantsToQuit ? ExitCode.interrupted : this.#failed.length > 0 ? ExitCode.failed : ExitCode.passed;
  }
}

export async function watch(host: Host, filters: string[]): Promise<number> {
  const stop = new AbortController();
  if (host.interruption.aborted) stop.abort();
  host.interruption.addEventListener("abort", () => stop.abort());
  const opened = await open({ ...host, interruption: stop.signal }, true);
  const { workspace } = opened;
  workspace.find(filters, !workspace.options.allowsNoTests);
  return new Watcher(opened, stop, filters, (await workspace.select(filters, true)).targets).loop();
}
