import type { ChildProcess } from "node:child_process";
import type { Socket } from "node:net";
import path from "node:path";
import { Tinypool } from "tinypool";
import { MAX_DELAY_MS } from "../system/clock.ts";
import { defer, noop } from "../system/values.ts";
import { JournalReader } from "./journal-reader.ts";
import { LONG_RUN_FLAGS, WORKER_FLAGS, type WorkerTask } from "./protocol.ts";
import { forgetProcess, reapIfOrphaned } from "./reaper.ts";

export interface Death {
  code: number | null;
  signal: NodeJS.Signals | null;
  /** The end of what the process wrote to its standard error, where Node explains a crash. */
  lastWords: string;
}

const LAST_WORDS = 16_000;
const TRACE_WAIT_MS = 1000;
const PIPE_WAIT_MS = 100;

/**
 * One child process, in a tinypool of its own. A shared pool would not say which process has which file,
 * and the watchdog must be able to signal, read and replace exactly that one.
 */
export class WorkerProcess {
  readonly journal = new JournalReader();
  isAlive = true;
  /** Bytes that bypassed capture, such as those of a child process. */
  onRawOutput: ((stream: "stdout" | "stderr", text: string) => void) | undefined;
  readonly #pool: Tinypool;
  readonly #child: ChildProcess;
  readonly #death: Promise<Death>;
  readonly #ready: Promise<unknown>;
  #lastWords = "";

  constructor(id: number, isForLongRun: boolean) {
    this.#pool = new Tinypool({
      runtime: "child_process",
      filename: path.join(__dirname, "worker-entry.cjs"),
      minThreads: 0,
      maxThreads: 1,
      idleTimeout: MAX_DELAY_MS,
      execArgv: [
        ...WORKER_FLAGS,
        ...(isForLongRun ? LONG_RUN_FLAGS : []),
        ...process.execArgv.filter((flag) => !flag.startsWith("--inspect")),
      ],
      env: { NODE_ENV: "test", ...process.env, INQUEST_WORKER_ID: String(id), INQUEST_JOURNAL: this.journal.file },
    });
    this.#pool.on("error", noop);
    this.#ready = this.#pool.run(null).catch(noop);
    this.#child = (this.#pool.threads[0] as unknown as { process: ChildProcess }).process;
    this.#child.stdin?.on("error", noop).end();
    for (const stream of ["stdout", "stderr"] as const) {
      this.#child[stream]
        ?.unpipe()
        .setEncoding("utf8")
        .on("data", (text: string) => this.#received(stream, text))
        .resume();
    }
    this.#death = this.#watchForDeath();
  }

  #received(stream: "stdout" | "stderr", text: string): void {
    if (stream === "stderr") this.#lastWords = (this.#lastWords + text).slice(-LAST_WORDS);
    this.onRawOutput?.(stream, text);
  }

  #watchForDeath(): Promise<Death> {
    const death = defer<Death>();
    const child = this.#child;
    const settle = (): void =>
      death.resolve({ code: child.exitCode, signal: child.signalCode, lastWords: this.#lastWords });
    child.on("close", settle).on("exit", () => {
      this.isAlive = false;
      forgetProcess(child.pid!);
      // A grandchild may keep the pipes open.
      setTimeout(settle, PIPE_WAIT_MS);
    });
    child.on("error", (error) => {
      if (child.pid !== undefined) return;
      this.#lastWords = error.message;
      settle();
    });
    return death.promise;
  }

  /** Resolves when the worker has answered or died; the journal says which. */
  async run(task: WorkerTask): Promise<void> {
    if (this.#child.pid !== undefined) reapIfOrphaned(this.#child.pid);
    this.#lastWords &&= "";
    const answer = this.#ready.then(() => (this.isAlive ? this.#pool.run(task) : undefined)).catch(noop);
    await new Promise((resolve) => {
      const done = (): void => resolve(this.#child.off("exit", done));
      this.#child.on("exit", done);
      void answer.then(done);
    });
  }

  /** Ends a worker that is stuck, after letting it print where. */
  interrupt(): void {
    this.#child.kill("SIGINT");
    setTimeout(() => this.#child.kill("SIGKILL"), TRACE_WAIT_MS).unref();
  }

  /** For a worker that ended its task without a result. Neither answered nor dead is no state to go on from. */
  async ensureDead(): Promise<Death> {
    const timer = setTimeout(() => this.kill(), TRACE_WAIT_MS);
    return this.#death.finally(() => clearTimeout(timer));
  }

  kill(): void {
    this.isAlive = false;
    this.#child.kill("SIGKILL");
  }

  dispose(): void {
    this.kill();
    forgetProcess(this.#child.pid!);
    this.journal.close();
    for (const stream of [this.#child.stdout, this.#child.stderr]) (stream as Socket | null)?.destroy();
    this.#pool.destroy().catch(noop);
    // tinypool raised these for the pipes that it made.
    for (const stream of [process.stdout, process.stderr]) stream.setMaxListeners(stream.getMaxListeners() - 1);
  }
}
