import type { ChildProcess } from "node:child_process";
import type { Socket } from "node:net";
import type { Tinypool } from "tinypool";
import type { Tools } from "../loader/source-reader.ts";
import { keepAliveFor } from "../system/child.ts";
import { defer, messageOf, noop } from "../system/values.ts";
import { JournalReader } from "./journal-reader.ts";
import type { Launch } from "./project.ts";
import {
  LONG_RUN_FLAGS,
  QUESTION_DESCRIPTOR,
  type Reply,
  type SentRecording,
  WORKER_FLAGS,
  type WorkerTask,
} from "./protocol.ts";
import { forgetProcess, reapIfOrphaned } from "./reaper.ts";
import type { Recording } from "../inputs/record.ts";
import { InputTable } from "../inputs/table.ts";
import { UsageTable } from "../inputs/usage.ts";
import type { FileOutcome } from "./file-job.ts";
import { startWorker } from "./tinypool-worker.ts";

export interface Death {
  code: number | null;
  signal: NodeJS.Signals | null;
  /** The end of what the process wrote to its standard error, where Node explains a crash. */
  lastWords: string;
}

const LAST_WORDS = 16_000;
const TRACE_WAIT_MS = 1000;
const PIPE_WAIT_MS = 100;

/** One child process, which the watchdog can signal, read and replace. */
export class WorkerProcess {
  readonly journal = new JournalReader();
  isAlive = true;
  isWaitingForTools = false;
  filesBegun = 0;
  /** Those of the project that it serves. */
  tools: Tools | undefined;
  /** Bytes that bypassed capture, such as those of a child process. */
  onRawOutput: ((stream: "stdout" | "stderr", text: string) => void) | undefined;
  readonly #inputs = new InputTable();
  readonly #usages = new UsageTable();
  readonly #pool: Tinypool;
  readonly #child: ChildProcess;
  readonly #death: Promise<Death>;
  #lastWords = "";

  constructor(id: number, variables: NodeJS.ProcessEnv, isForLongRun: boolean, launch: Launch | undefined) {
    const execArgv = [
      ...WORKER_FLAGS,
      ...(isForLongRun ? LONG_RUN_FLAGS : []),
      ...process.execArgv.filter((flag) => !flag.startsWith("--inspect")),
      ...(launch?.nodeFlags ?? []),
    ];
    const env = { ...variables, ...launch?.env, INQUEST_WORKER_ID: String(id), INQUEST_JOURNAL: this.journal.file };
    ({ pool: this.#pool, child: this.#child } = startWorker(execArgv, env));
    this.#death = this.#watchForDeath();
    this.#child.stdin?.on("error", noop).end();
    for (const stream of ["stdout", "stderr"] as const)
      this.#child[stream]?.setEncoding("utf8").on("data", (text: string) => this.#received(stream, text));
    this.#answerQuestions(this.#child.stdio?.[QUESTION_DESCRIPTOR] as Socket | undefined);
    keepAliveFor(this.#child, false);
  }

  /** Zero if the process could not be started. */
  get pid(): number {
    return this.#child.pid ?? 0;
  }

  unpack({ rows, usage, ...packed }: SentRecording): Pick<FileOutcome, "inputs" | "usage"> {
    this.#inputs.addRows(rows);
    if (usage) this.#usages.addRows(usage.rows);
    return {
      inputs: this.#inputs.unpack<Recording>(packed),
      usage: usage && { ...this.#usages.unpack(usage.packed), leftChanged: usage.leftChanged },
    };
  }

  #answerQuestions(channel: Socket | undefined): void {
    let question = "";
    const answer = async (line: string): Promise<Reply> => ({ answer: await this.tools!.answer(JSON.parse(line)) });
    channel?.setEncoding("utf8").on("error", noop);
    channel?.on("data", async (text: string) => {
      question += text;
      if (!text.endsWith("\n")) return;
      this.isWaitingForTools = true;
      const reply = answer(question).catch((error): Reply => ({ fault: messageOf(error) }));
      question = "";
      channel.write(`${JSON.stringify(await reply)}\n`);
      this.isWaitingForTools = false;
    });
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
      this.isAlive = false;
      this.#lastWords = error.message;
      settle();
    });
    return death.promise;
  }

  /** Resolves when the worker has answered or died; the journal says which. */
  async run(task: WorkerTask): Promise<void> {
    if (this.#child.pid !== undefined) reapIfOrphaned(this.#child.pid);
    this.#lastWords &&= "";
    if (!this.isAlive) return;
    keepAliveFor(this.#child, true);
    await new Promise((resolve) => {
      const done = (): void => resolve(this.#child.off("exit", done).off("error", done));
      this.#child.on("exit", done).on("error", done);
      this.#pool.run(task).then(done, done);
    });
    if (this.isAlive) keepAliveFor(this.#child, false);
  }

  /** Ends a worker that is stuck, after letting it print where. */
  interrupt(): void {
    this.#child.kill("SIGINT");
    setTimeout(() => this.#child.kill("SIGKILL"), TRACE_WAIT_MS).unref();
  }

  /** For a worker that ended its task without a result. Neither answered nor dead is no state to go on from. */
  async ensureDead(): Promise<Death> {
    keepAliveFor(this.#child, true);
    const timer = setTimeout(() => this.kill(), TRACE_WAIT_MS);
    return this.#death.finally(() => clearTimeout(timer));
  }

  kill(): void {
    this.isAlive = false;
    this.#child.kill("SIGKILL");
  }

  dispose(): void {
    this.isAlive = false;
    this.#pool.destroy().catch(noop);
    this.journal.close();
    for (const stream of this.#child.stdio ?? []) stream?.destroy();
  }
}
