// The diagnosis' handle on the process in the copy.
import { type ChildProcess, fork } from "node:child_process";
import { forgetProcess, reapIfOrphaned } from "../../runner/reaper.ts";
import { type Deferred, defer, messageOf, noop } from "../../system/values.ts";
import type { CopyReply, CopyRequest } from "./protocol.ts";

/** On Windows, children die with their parent. Elsewhere they are ended as a group. */
const HAS_GROUPS = process.platform !== "win32";

export interface RunnerLaunch {
  entry: string;
  execPath: string;
  execArgv: string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
}

export class RunnerProcess {
  readonly #child: ChildProcess;
  readonly #ended = defer<CopyReply>();
  #reply: Deferred<CopyReply> | undefined;

  constructor({ entry, ...options }: RunnerLaunch) {
    const child = (this.#child = fork(entry, [], {
      ...options,
      detached: HAS_GROUPS,
      serialization: "advanced",
      stdio: ["ignore", "ignore", "ignore", "ipc"],
    }));
    if (child.pid !== undefined) reapIfOrphaned(-child.pid);
    const end = (message: string): void => this.#ended.resolve({ type: "fault", message });
    child.on("message", (reply) => this.#reply?.resolve(reply as CopyReply));
    child.on("error", (error) => end(messageOf(error)));
    child.on("exit", (code, signal) => end(`Its process ended with ${signal ?? `status ${code}`}.`));
  }

  ask(request: CopyRequest): Promise<CopyReply> {
    this.#reply = defer();
    if (this.#child.connected) this.#child.send(request, noop);
    return Promise.race([this.#reply.promise, this.#ended.promise]);
  }

  /** Ends its workers and tools too, and what tests have left running. */
  async kill(): Promise<void> {
    const { pid } = this.#child;
    if (pid === undefined) return;
    try {
      if (HAS_GROUPS) process.kill(-pid, "SIGKILL");
      else this.#child.kill("SIGKILL");
    } catch {
      // All have ended.
    }
    forgetProcess(-pid);
    await this.#ended.promise;
  }
}
