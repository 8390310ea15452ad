// The parent's handle on the process that holds the project's own tools. Plugins run there, so that one which
// hangs, crashes or prints cannot take the verdict with it.
import { type ChildProcess, fork } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { type Failure, plainFailure } from "../../../explain/failure.ts";
import { describeThrown } from "../../../explain/thrown.ts";
import type { NamedFailure } from "../../../runner/events.ts";
import { forgetProcess, reapIfOrphaned } from "../../../runner/reaper.ts";
import { keepAliveFor } from "../../../system/child.ts";
import { createScratchFile } from "../../../system/scratch.ts";
import { UsageError } from "../../../system/usage-error.ts";
import { type AnyFunction, type Deferred, defer, messageOf, noop, peek, toArray } from "../../../system/values.ts";
import { MAX_DELAY_MS, now } from "../../../system/clock.ts";
import type { ConfigRequest, Services } from "../../../project/definition.ts";
import { ExplainedError } from "../../../project/user-modules.ts";
import { ToolMemory } from "./memory.ts";
import {
  type Call,
  type HostRecording,
  LAST_WORDS_OFFSET,
  POLL_MS,
  type Return,
  STATUS_BYTES,
  overdueMessage,
} from "./protocol.ts";
import { TYPES } from "../../../project/typed-sources.ts";
import { type Recording, UNKNOWN, joinRecords } from "../../../inputs/record.ts";
import type { PathChange } from "../../../inputs/affects.ts";

/** The host ends an overdue hook itself while it can. This is how long the parent waits for that. */
const GRACE_MS = 2000;

/** A configuration that resolves sooner is not worth the risk that it depends on something unseen, such as the clock. */
const SLOW_OPENING_MS = 1000;
const TYPESCRIPT = /[\\/]typescript[\\/]lib[\\/]typescript\.js$/;

type Opened<Methods extends Record<"open", AnyFunction>> = Awaited<ReturnType<Methods["open"]>>;

function readLastWords(descriptor: number): Failure | undefined {
  const bytes = Buffer.alloc(Math.max(0, fs.fstatSync(descriptor).size - LAST_WORDS_OFFSET));
  try {
    return JSON.parse(bytes.toString("utf8", 0, fs.readSync(descriptor, bytes, 0, bytes.length, LAST_WORDS_OFFSET)));
  } catch {
    return undefined;
  }
}

export class ToolHost<Methods extends Record<keyof Methods | "open", AnyFunction>> {
  /** Unset where the user has turned the tool's own cache off. */
  readonly memory: ToolMemory | undefined;
  /** Called when files may have changed. */
  readonly onUpdate: (() => void)[] = [];
  /** Set if it took long. */
  #opening: { value: unknown } | undefined;
  #configFiles: string[] = [];
  #child: ChildProcess | undefined;
  #opened: Promise<any> | undefined;
  /** Why it is out of order. */
  #fault: Error | undefined;
  /** The error that ended it. */
  #lastWords: Failure | undefined;
  #isClosed = false;
  #isCheckedInRun = false;
  /** Those that a global set-up has given other values than the run has. */
  readonly #setVariables: string[] = [];
  #isRemembered = false;
  #calls = 0;
  #stopWatching = noop;
  readonly #pending = new Map<number, Deferred<any>>();
  readonly #env: NodeJS.ProcessEnv = { ...process.env };

  constructor(
    private readonly tool: "Vite" | "Jest" | "compilers",
    private readonly opening: Parameters<Methods["open"]>[0],
    private readonly request: ConfigRequest,
    /** Tells a configuration that is meant to come out differently each time. */
    private readonly isRandom: (opened: Opened<Methods>) => boolean = () => false,
  ) {
    const isOff = request.args.some((word) => /^--(?:no-cache|cache=false)$/.test(word));
    this.memory = isOff ? undefined : new ToolMemory(tool, opening, request.context, this.#env);
  }

  #fail(message: string): void {
    this.#fault ??= new UsageError(message);
    for (const call of this.#pending.values()) call.reject(this.#fault);
    this.#pending.clear();
  }

  #kill(reason: string): void {
    this.#fail(reason);
    this.#child!.kill("SIGKILL");
  }

  #received(reply: Return): void {
    const call = this.#pending.get(reply.id);
    this.#pending.delete(reply.id);
    if (this.#pending.size === 0) keepAliveFor(this.#child!, false);
    if ("result" in reply) call?.resolve(reply.result);
    else if ("usage" in reply) call?.reject(new UsageError(reply.usage));
    else call?.reject(new ExplainedError(reply.message, reply.failure));
  }

  #start(): void {
    const { context, toolTimeout } = this.request;
    const status = createScratchFile("host");
    const child = (this.#child = fork(
      path.join(__dirname, `${this.tool.toLowerCase()}-host-entry.cjs`),
      [String(toolTimeout)],
      {
        cwd: context.cwd,
        env: this.#env,
        execArgv: [...process.execArgv, ...context.nodeFlags].filter((flag) => !flag.startsWith("--inspect")),
        serialization: "advanced",
        stdio: ["ignore", "pipe", "pipe", "ipc", status.descriptor],
      },
    ));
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
      this.#kill(overdueMessage(activityIn(text), toolTimeout));
    }, POLL_MS).unref();
    this.#stopWatching = () => clearInterval(poll);
    if (child.pid !== undefined) reapIfOrphaned(child.pid);
    // Standard output may be carrying a report.
    for (const stream of [child.stdout, child.stderr]) stream?.on("data", (bytes) => this.request.onToolOutput(bytes));
    child.on("message", (reply) => this.#received(reply as Return));
    child.on("error", (error) => this.#fail(`The process for ${this.tool} failed: ${messageOf(error)}`));
    child.on("exit", (code, signal) => {
      const activity = activityIn(readStatus());
      const words = (this.#lastWords = readLastWords(status.descriptor));
      const cause = words
        ? `${words.context}: ${words.summary}`
        : `${signal ?? `status ${code}`}${activity && `. ${activity} was running`}.`;
      this.#fail(`The process for ${this.tool} ended with ${cause}`);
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
    // If it has just died, its exit is yet to tell why.
    this.#child!.send({ id, method, args } satisfies Call, noop);
    return call.promise;
  }

  #open(): Promise<Opened<Methods>> {
    if (this.#opened) return this.#opened;
    const began = now();
    this.#start();
    this.#opened = this.#send("open", [this.opening]).then((value) => {
      this.#configFiles = toArray(peek(value, "inputs")) as string[];
      // Its user may change it.
      if (now() - began > SLOW_OPENING_MS && !this.isRandom(value)) this.#opening = { value: structuredClone(value) };
      return value;
    });
    this.#opened.catch(() => this.close());
    return this.#opened;
  }

  /** What the configuration resolves to. If that is remembered, the process only starts when it is asked something new. */
  async open(): Promise<Opened<Methods>> {
    const known = this.memory?.opening;
    return known ? structuredClone(known.value as Opened<Methods>) : this.#open();
  }

  async call<Name extends keyof Methods & string>(
    method: Name,
    ...args: Parameters<Methods[Name]>
  ): Promise<Awaited<ReturnType<Methods[Name]>>> {
    await this.#open();
    const result = await this.#send(method, args);
    if (method === "setUp") this.#setVariables.push(...Object.keys(result.env ?? {}));
    return result;
  }

  asFailure(phase: string, error: unknown): NamedFailure {
    return {
      names: [phase],
      failure: error instanceof ExplainedError ? error.failure : { ...describeThrown(error), stack: [] },
    };
  }

  /** A timer that blocks is part of no step, so nothing else would end the wait for it. */
  async #settle(): Promise<void> {
    const { toolTimeout } = this.request;
    const giveUp = (): void =>
      this.#kill(overdueMessage(`Work left running in the process for ${this.tool}`, toolTimeout));
    const timer = toolTimeout > 0 ? setTimeout(giveUp, Math.min(toolTimeout, MAX_DELAY_MS)) : undefined;
    await this.#send("settle", []).catch(noop);
    clearTimeout(timer);
  }

  /** Fails each run in which the process has broken down, once for all the projects that share it. */
  aroundRuns(): Required<Pick<Services, "beforeRun" | "afterRun" | "remember">> {
    return {
      remember: () => this.#remember(),
      beforeRun: () => void (this.#isCheckedInRun = this.#isRemembered = false),
      afterRun: async () => {
        if (!this.#opened || this.#isClosed || this.#isCheckedInRun) return [];
        this.#isCheckedInRun = true;
        await this.#settle();
        if (!this.#fault) return [];
        const failure = this.#lastWords ?? plainFailure("crash", "Stopped", this.#fault.message);
        return [{ names: [`the process for ${this.tool}`], failure }];
      },
    };
  }

  async #liveInputs(): Promise<HostRecording | undefined> {
    const lost: HostRecording = {
      inputs: [],
      writes: [],
      blindSpots: ["death"],
      hasAskedGit: false,
      hasServer: false,
    };
    const known = (this.memory?.shared?.inputs ?? []).flatMap(({ kind, name }) => (kind === "setting" ? name : []));
    const live: HostRecording | undefined = await this.#opened
      ?.then(() => this.#send("inputs", [known]))
      .catch(() => lost);
    // Vite's plugins that check types read them all as they start.
    if (this.tool !== "Vite" && live?.inputs.some(({ name }) => TYPESCRIPT.test(name)))
      live.inputs.push({ kind: "fact", name: TYPES, fingerprint: UNKNOWN });
    return live;
  }

  /** What its tools have read for all files, in this run or for the answers that are remembered. */
  async inputs(): Promise<Recording | undefined> {
    const all = [this.memory?.shared, await this.#liveInputs()].filter((each) => each !== undefined);
    return all.length > 0 ? { ...joinRecords(...all), writes: all.flatMap(({ writes }) => writes) } : undefined;
  }

  async #remember(): Promise<void> {
    if (!this.memory || !this.#opened || this.#isClosed || this.#isRemembered) return;
    this.#isRemembered = true;
    const live = (await this.#liveInputs())!;
    if (live.inputs.some(({ kind, name }) => kind === "variable" && this.#setVariables.includes(name))) return;
    this.memory.keep(live, this.#configFiles, this.#opening);
  }

  /** Returns false if it is out of order. */
  async update(changes: PathChange[]): Promise<boolean> {
    this.memory?.doubt();
    for (const listener of this.onUpdate) listener();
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
    this.#isClosed = true;
    if (!child?.connected) return;
    this.#stopWatching();
    if (this.#pending.size > 0) return void child.kill("SIGKILL");
    forgetProcess(child.pid!);
    child.disconnect();
  }
}
