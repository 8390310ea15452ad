import type * as Inspector from "node:inspector";
import { boot } from "../../system/bundles.ts";
import { toFilePath } from "../../system/call-site.ts";
import type { ScriptCoverage } from "../../runner/protocol.ts";

const inspector = (): typeof Inspector => boot.requireOwn("node:inspector");

/** A session within the process answers at once. */
export function openSession(): Inspector.Session {
  const session = new (inspector().Session)();
  session.connect();
  return session;
}

/** V8's counters, from the moment that this is made. */
export class Counters {
  readonly #session = openSession();

  constructor() {
    this.#session.post("Profiler.enable");
    this.#start();
  }

  #start(): void {
    this.#session.post("Profiler.startPreciseCoverage", { callCount: true, detailed: true });
  }

  /** Reads and resets them. */
  take(isWanted: (file: string) => boolean): ScriptCoverage[] {
    let scripts: ScriptCoverage[] = [];
    this.#session.post("Profiler.takePreciseCoverage", (_, taken) => (scripts = taken.result));
    return scripts
      .map(({ url, functions }) => ({ url: toFilePath(url), functions }))
      .filter(({ url }) => isWanted(url));
  }

  /** While V8 counts, it keeps all that has ever run. This lets go of it, and leaves compiled code without counters. */
  restart(collect: () => void): void {
    this.#session.post("Profiler.stopPreciseCoverage");
    // Starting takes hold of all that is on the heap, garbage too.
    collect();
    this.#start();
  }
}

/** An editor's debug terminal opens the inspector from a preloaded module, and `--inspect` does so by itself. */
export function isOpenToDebugger(): boolean {
  const flags = [...process.execArgv, process.env.NODE_OPTIONS].join(" ");
  return /--(?:inspect|require|import)|(?:^| )-r /.test(flags) && inspector().url() !== undefined;
}

export function waitForDebugger(port: number): void {
  inspector().open(port, "127.0.0.1", true);
}
