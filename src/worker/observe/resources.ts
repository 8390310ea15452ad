// Knows which timers and handles exist, who created them, and where.
import { createHook, executionAsyncId } from "node:async_hooks";
import net from "node:net";
import { locationOf } from "../../explain/stack.ts";
import { type Owner, currentScope } from "../../panic/scope.ts";
import { boot } from "../../system/bundles.ts";
import { type Trace, callingFiles, captureTrace, isOwnFile } from "../../system/call-site.ts";
import { clearTimeout, now, setImmediate, setTimeout } from "../../system/clock.ts";
import { wrapMethod } from "../../system/internals.ts";
import type { BlindSpot } from "../../inputs/record.ts";
import { noteNativeTest } from "./native-tests.ts";

const TRACE_DEPTH = 16;
const TIMER_LAG_MS = 25;
/** One that is in native code does not stop. */
const THREAD_STOP_MS = 250;
/** How long the end of a file waits for pending work. */
export const MAX_WAIT_MS = 1000;

/** To Node it is a message port, but any later file can reach it by its name. */
const BROADCAST = "BROADCAST";

const HANDLE_KINDS: Record<string, string | undefined> = {
  TCPSERVERWRAP: "server",
  PIPESERVERWRAP: "server",
  TCPWRAP: "socket",
  UDPWRAP: "socket",
  PIPEWRAP: "pipe",
  PROCESSWRAP: "child process",
  FSEVENTWRAP: "file watcher",
  STATWATCHER: "file watcher",
  WORKER: "worker thread",
  MESSAGEPORT: "message port",
  [BROADCAST]: "broadcast channel",
};

/** The parts of Node's timers and handles that are read here. */
interface Native {
  hasRef?(): boolean | undefined;
  ref?(): void;
  unref?(): void;
  kill?(signal: number): void;
  close?(): void;
  stopThread?(): void;
  onexit?(): void;
  _destroyed?: boolean;
  _repeat?: number | null;
  _idleStart?: number;
  _idleTimeout?: number;
  refresh?(): void;
}

const { getActiveResourcesInfo } = process;
const listenTraces = new WeakMap<object, Trace>();

export class Resource {
  readonly owner: Owner | undefined = currentScope().owner;
  readonly createdAt = now();
  /** Left by an earlier file. */
  isInherited = false;
  /** Set once a timer has been brought forward. */
  #dueAt: number | undefined;

  constructor(
    private readonly type: string,
    private readonly native: Native,
    /** Unset for a socket that a server accepted, which no line of code asked for. */
    private readonly creation: Trace | undefined,
  ) {}

  get isTimer(): boolean {
    return this.type === "Timeout";
  }

  get kind(): string {
    return this.isTimer ? (this.native._repeat ? "interval" : "timer") : HANDLE_KINDS[this.type]!;
  }

  /** A server gets its handle only after an address look-up, when the caller has left the stack. */
  get trace(): Trace {
    const owners =
      this.kind === "server"
        ? Object.getOwnPropertySymbols(this.native).map((key) => Reflect.get(this.native, key) as object)
        : [];
    return owners.map((owner) => listenTraces.get(owner)).find(Boolean) ?? this.creation ?? {};
  }

  /** The same as `mayEndBy` or more hopeful, without the cost of reading a stack. */
  mightEndBy(deadline: number): boolean {
    return this.kind === "socket" ? this.creation !== undefined : this.mayEndBy(deadline);
  }

  /** Whether waiting could bring it to an end, or an interval to its first tick. */
  mayEndBy(deadline: number): boolean {
    const dueAt = this.#dueAt ?? this.createdAt + (this.native._idleTimeout ?? 0);
    if (this.isTimer) return dueAt < deadline && (this.kind === "timer" || dueAt + TIMER_LAG_MS > now());
    // A socket with no line of its own was accepted by a server, and is idling in keep-alive.
    if (this.kind === "socket") return locationOf(this.trace) !== undefined;
    return !["server", "file watcher", "message port", "broadcast channel"].includes(this.kind);
  }

  /** For a timer. */
  get delay(): number {
    return this.native._idleTimeout!;
  }

  /** For a timer, by the clock of Node's loop. */
  get firesAt(): number {
    return this.native._idleStart! + this.native._idleTimeout!;
  }

  /** For a timer. One that is not `isAwaited` does not become so. */
  bringForward(ms: number, loopTime: number, isAwaited: boolean): void {
    this.#dueAt = (this.#dueAt ?? this.createdAt + this.native._idleTimeout!) - (isAwaited ? ms : 0);
    this.native._idleTimeout = Math.max(1, this.firesAt - loopTime - ms);
    this.native.refresh!();
  }

  setReferenced(isReferenced: boolean): void {
    if (isReferenced) this.native.ref?.();
    else this.native.unref?.();
  }

  get keepsProcessAlive(): boolean {
    return !this.native._destroyed && this.native.hasRef?.() === true;
  }

  get isOpen(): boolean {
    if (this.isTimer) return !this.native._destroyed;
    if (this.keepsProcessAlive) return true;
    if (this.type === "MESSAGEPORT") return false;
    // Only an open handle can be referenced, and Node offers no other way to ask.
    this.native.ref?.();
    const isOpen = this.keepsProcessAlive;
    this.native.unref?.();
    return isOpen;
  }

  /** Ends a thread as the end of the process would: its owner hears nothing. Resolves to whether it has ended. */
  stopThread(): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = untracked(() => setTimeout(resolve, THREAD_STOP_MS, false));
      this.native.onexit = () => (clearTimeout(timer), resolve(true));
      this.native.stopThread!();
    });
  }

  /** Returns whether it is gone for good, so that the worker can take another file. */
  release(): boolean {
    if (this.type === "PROCESSWRAP" && this.keepsProcessAlive) this.native.kill?.(9);
    // Node's HTTP code keeps housekeeping timers that it would never start again.
    const isNodesOwn =
      this.isTimer && !this.keepsProcessAlive && /node:internal\/(?:http|deps\/undici)/.test(this.trace.stack ?? "");
    if (this.isTimer && !isNodesOwn) clearTimeout(this.native as NodeJS.Timeout);
    // A thread at the other end is a resource of its own.
    const isPort = this.type === "MESSAGEPORT" || this.type === BROADCAST;
    if (isPort) this.native.close?.();
    return this.isTimer || isPort;
  }
}

let resources: Resource[] = [];
let pruneAt = 256;
const serverIds = new Set<number>();
const requestOwners = new Set<Owner>();
let hasUsedIo = false;
let hasQueuedTick = false;
let isRunnersOwn = false;

export function openResources(): Resource[] {
  return (resources = resources.filter((resource) => resource.isOpen));
}

/** Without isolation, what stays open is remembered, so that later files do not wait for it. */
export function forgetResources(keepsOpen: boolean): void {
  resources = keepsOpen ? openResources() : [];
  for (const resource of resources) resource.isInherited = true;
  if (!keepsOpen) serverIds.clear();
  requestOwners.clear();
  hasUsedIo = hasQueuedTick = false;
}

/** Whether the file has queued any tick or begun any I/O. */
export const hasStartedWork = (): boolean => hasQueuedTick || hasUsedIo;

/** Starts a timer of the runner's, which is nobody's leak. */
export function untracked<T>(start: () => T): T {
  isRunnersOwn = true;
  try {
    return start();
  } finally {
    isRunnersOwn = false;
  }
}

/** Lets ticks and rejections that are already due come to light. */
export const nextTurn = (): Promise<void> => new Promise((resolve) => untracked(() => setImmediate(resolve)));

/** True for most files, which use timers at most and leave none running. */
export const isSurelyIdle = (): boolean =>
  !hasUsedIo && !getActiveResourcesInfo().some((type) => type === "Timeout" || type === "Immediate");

export const hasPendingRequests = (): boolean =>
  getActiveResourcesInfo().some((type) => type.includes("Req") || type === "Immediate");

/** The owners of the requests, such as a file read, that may still be under way. */
export function ownersOfPendingRequests(): Owner[] {
  if (requestOwners.size > 0 && !hasPendingRequests()) requestOwners.clear();
  return [...requestOwners];
}

const isInBroadcastChannel = (): boolean =>
  callingFiles().find((file) => file !== "node:internal/async_hooks" && !isOwnFile(file)) === "node:internal/worker/io";

export function trackResources(onOutsider: (spot: BlindSpot) => void): void {
  const init = (id: number, type: string, trigger: number, native: object): void => {
    if (type === "PROMISE" || isRunnersOwn || boot.isLoadingOwnCode) return;
    if (type === "TickObject") return void (hasQueuedTick = true);
    if (type === "QUERYWRAP") onOutsider("peer");
    if (type === "Test") noteNativeTest();
    if (type !== "Timeout" && type !== "Immediate" && type !== "Microtask") hasUsedIo = true;
    if (type !== "Timeout" && HANDLE_KINDS[type] === undefined) {
      const { owner } = currentScope();
      return void (owner && requestOwners.add(owner));
    }
    if (type === "PROCESSWRAP" || type === "WORKER") onOutsider(type === "WORKER" ? "thread" : "program");
    if (resources.length >= pruneAt) pruneAt = openResources().length * 2 + 256;
    if (type === "TCPSERVERWRAP") serverIds.add(id);
    const isAccepted = type === "TCPWRAP" && serverIds.has(trigger) && executionAsyncId() === 0;
    const isBroadcast = type === "MESSAGEPORT" && isInBroadcastChannel();
    resources.push(
      new Resource(isBroadcast ? BROADCAST : type, native, isAccepted ? undefined : captureTrace(TRACE_DEPTH)),
    );
  };
  // Newer versions of Node can leave promises out, which makes them faster.
  createHook({ init, ...{ trackPromises: false } }).enable();
  wrapMethod(
    net.Server.prototype,
    "listen",
    (listen) =>
      function (this: object, ...args: unknown[]) {
        listenTraces.set(this, captureTrace(TRACE_DEPTH));
        return listen.apply(this, args);
      },
  );
}
