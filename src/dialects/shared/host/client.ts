// The parent's handle on the process that holds the project's own tools. Plugins run there, so that one which
// hangs, crashes or prints cannot take the verdict with it.
import { type ChildProcess, fork } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describeThrown } from "../../../explain/thrown.ts";
import type { NamedFailure } from "../../../runner/events.ts";
import { forgetProcess, reapIfOrphaned } from "../../../runner/reaper.ts";
import { keepAliveFor } from "../../../system/child.ts";
import { createScratchFile } from "../../../system/scratch.ts";
import { UsageError } from "../../../system/usage-error.ts";
import { type AnyFunction, type Deferred, defer, messageOf, noop } from "../../../system/values.ts";
import type { ConfigRequest } from "../../../project/definition.ts";
import { ExplainedError } from "../../../project/user-modules.ts";
import { type Call, POLL_MS, type Return, STATUS_BYTES, overdueMessage } from "./protocol.ts";
import type { Recording } from "../../../inputs/record.ts";
import type { PathChange } from "../../../inputs/affects.ts";

/** The host ends an overdue hook itself while it can. This is how long the parent waits for that. */
const GRACE_MS = 2000;

export class ToolHost<Methods extends Record<keyof Methods | "open", AnyFunction>> {
  #child: ChildProcess | undefined;
  #opened: Promise<any> | undefined;
  /** Why it is out of order. */
  #fault: Error | undefined;
  #calls = 0;
  #stopWatching = noop;
  readonly #pending = new Map<number, Deferred<any>>();
  readonly #env: NodeJS.ProcessEnv = { ...process.env };

  constructor(
    private readonly tool: "Vite" | "Jest" | "compilers",
    private readonly opening: Parameters<Methods["open"]>[0],
    private readonly request: ConfigRequest,
  ) {}

  #fail(message: string): void {
    this.#fault ??= new UsageError(message);
    for (const call of this.#pending.values()) call.reject(this.#fault);
    this.#pending.clear();
  }

  #received(reply: Return): void {
    const call = this.#pending.get(reply.id);
    this.#pending.delete(reply.id);
    if (this.#pending.size === 0) keepAliveFor(this.#child!, false);
    if ("result" in reply) call?.resolve(reply.result);
    else call?.reject(new ExplainedError(reply.message, reply.failure));
  }

  #start(): void {
    const { context, toolTimeout } = this.request;
    const status = createScratchFile("host");
    const child = (this.#child = fork(path.join(__dirname, `${this.tool.toLowerCase()}-host-entry.cjs`), {
      cwd: context.cwd,
      env: this.#env,
      execArgv: [...process.execArgv, ...context.nodeFlags].filter((flag) => !flag.startsWith("--inspect")),
      serialization: "advanced",
      stdio: ["ignore", "pipe", "pipe", "ipc", status.descriptor],
    }));
    fs.rmSync(status.file, { force: true });
    const readStatus = (): string => {
      const bytes = Buffer.alloc(STATUS_BYTES);
      return bytes.toString("utf8", 0, fs.readSync(status.descriptor, bytes, 0, STATUS_BYTES, 0)).trim();
    };
    const activityIn = (text: string): string => text.replace(/^\d+ /, "");
    let [seen, sameFor] = ["", 0];
    const poll = setInterval(() => {
      const text = readStatus();
      [seen, sameFor] = [text, text === seen ? sameFor + POLL_MS : 0];
      if (text === "" || toolTimeout === 0 || sameFor < toolTimeout + GRACE_MS) return;
      this.#fail(overdueMessage(activityIn(text), toolTimeout));
      child.kill("SIGKILL");
    }, POLL_MS).unref();
    this.#stopWatching = () => clearInterval(poll);
    if (child.pid !== undefined) reapIfOrphaned(child.pid);
    // Standard output may be carrying a report.
    for (const stream of [child.stdout, child.stderr]) stream?.on("data", (bytes) => this.request.onToolOutput(bytes));
    child.on("message", (reply) => this.#received(reply as Return));
    child.on("error", (error) => this.#fail(`The process for ${this.tool} failed: ${messageOf(error)}`));
    child.on("exit", (code, signal) => {
      const activity = activityIn(readStatus());
      this.#fail(
        `The process for ${this.tool} ended with ${signal ?? `status ${code}`}${activity && `. ${activity} was running`}.`,
      );
      this.#stopWatching();
      forgetProcess(child.pid!);
      fs.closeSync(status.descriptor);
    });
  }

  #send(method: Call["method"], args: unknown[]): Promise<any> {
    if (this.#fault) return Promise.reject(this.#fault);
    const [id, call] = [++this.#calls, defer<unknown>()];
    if (this.#pending.size === 0) keepAliveFor(this.#child!, true);
    this.#pending.set(id, call);
    this.#child!.send({ id, method, args } satisfies Call);
    return call.promise;
  }

  open(): Promise<Awaited<ReturnType<Methods["open"]>>> {
    if (this.#opened) return this.#opened;
    this.#start();
    this.#opened = this.#send("open", [this.opening]);
    this.#opened.catch(() => this.close());
    return this.#opened;
  }

  async call<Name extends keyof Methods & string>(
    method: Name,
    ...args: Parameters<Methods[Name]>
  ): Promise<Awaited<ReturnType<Methods[Name]>>> {
    await this.open();
    return this.#send(method, args);
  }

  asFailure(phase: string, error: unknown): NamedFailure {
    return {
      names: [phase],
      failure: error instanceof ExplainedError ? error.failure : { ...describeThrown(error), stack: [] },
    };
  }

  /** What its tools have read for all files, if it has been started. */
  async inputs(): Promise<Recording | undefined> {
    const lost: Recording = { inputs: [], writes: [], blindSpots: ["death"] };
    return this.#opened?.then(() => this.#send("inputs", [])).catch(() => lost);
  }

  /** Returns false if it is out of order. */
  async update(changes: PathChange[]): Promise<boolean> {
    return (
      !this.#opened ||
      this.#opened
        .then(() => this.#send("update", [changes]))
        .then(
          () => true,
          () => false,
        )
    );
  }

  /** Lets plugins stop what they started, without waiting for them. */
  close(): void {
    const child = this.#child;
    if (!child?.connected) return;
    this.#stopWatching();
    if (this.#pending.size > 0) return void child.kill("SIGKILL");
    forgetProcess(child.pid!);
    child.disconnect();
  }
}
