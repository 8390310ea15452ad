// Runs tests on other versions of the files, in a copy of the repository that they may do anything to.
import type { PathChange } from "../../inputs/affects.ts";
import { messageOf, peek } from "../../system/values.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Versions } from "../work-tree-diff.ts";
import { NoCopy, Pace } from "./pace.ts";
import { type PreparedCopy, prepareCopy } from "./prepare.ts";
import type { CopyReply, CopyStep } from "./protocol.ts";
import { RunnerProcess } from "./runner-process.ts";
import { type ScratchFolder, createScratchFolder } from "./scratch-folder.ts";
import { redirected } from "./variables.ts";

export type CopyOutcome = Exclude<CopyReply, { type: "outdated" }>;

/** A full disk or a path that is too long ends the search, and not the run. */
const asNoCopy = (error: unknown): unknown =>
  typeof peek(error, "code") === "string" || peek(error, "stderr") !== undefined
    ? new NoCopy(
        `the repository could not be copied (${messageOf(error).split("\n")[0]}). TMPDIR says where the copy goes.`,
      )
    : error;

export class DisposableCopy {
  #runner: RunnerProcess | undefined;
  #mayBeDisturbed = false;

  private constructor(
    private readonly folder: ScratchFolder,
    private readonly prepared: PreparedCopy,
  ) {}

  static async open(workspace: Workspace, top: string, pace: Pace): Promise<DisposableCopy> {
    const folder = createScratchFolder(top);
    try {
      return new DisposableCopy(folder, await prepareCopy(workspace, top, folder.path, pace));
    } catch (error) {
      await folder.remove();
      throw asNoCopy(error);
    }
  }

  async #stopRunner(): Promise<void> {
    const runner = this.#runner;
    this.#runner = undefined;
    await runner?.kill();
  }

  async #ask(steps: CopyStep[], changes: PathChange[], signal: AbortSignal): Promise<CopyReply> {
    const { launch, opening } = this.prepared;
    signal.throwIfAborted();
    const request = { opening, steps, changes: this.#runner ? changes : [] };
    const runner = (this.#runner ??= new RunnerProcess(launch));
    const stop = (): void => void runner.kill();
    signal.addEventListener("abort", stop);
    const reply = await runner.ask(request);
    signal.removeEventListener("abort", stop);
    this.#mayBeDisturbed = reply.type !== "ran" || reply.mayHaveWritten || signal.aborted;
    if (reply.type !== "ran" || signal.aborted) await this.#stopRunner();
    return reply;
  }

  async #run(steps: CopyStep[], versions: Versions, signal: AbortSignal): Promise<CopyOutcome> {
    const { files } = this.prepared;
    const pace = new Pace(Infinity, signal);
    // No experiment is to find what another has left. Tools may depend on what they wrote, so they start again too.
    if (this.#mayBeDisturbed && (!this.#runner || !files.isIntact())) {
      await this.#stopRunner();
      await files.restore(pace);
    }
    // It stays so if this experiment is cut short.
    this.#mayBeDisturbed = true;
    const reply = await this.#ask(steps, await files.use(versions, pace), signal);
    return reply.type === "outdated" ? this.#run(steps, versions, signal) : reply;
  }

  /** The steps, the versions and the outcome all have the real paths. */
  async run(steps: CopyStep[], versions: Versions, signal: AbortSignal): Promise<CopyOutcome> {
    const { toCopy, toReal } = this.prepared;
    const moved = steps.map((step) => {
      const { settings, ...rest } = toCopy.data(step);
      return { ...rest, settings: { ...settings, env: redirected(step.settings.env ?? {}, this.prepared) } };
    });
    try {
      return toReal.data(await this.#run(moved, versions, signal));
    } catch (error) {
      throw asNoCopy(error);
    }
  }

  async close(): Promise<void> {
    await this.#stopRunner();
    await this.folder.remove();
  }
}
