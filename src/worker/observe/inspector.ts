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

/** Starts V8's counters, and returns a function that reads and resets them. */
export function startCounting(): (isWanted: (file: string) => boolean) => ScriptCoverage[] {
  const session = openSession();
  session.post("Profiler.enable");
  session.post("Profiler.startPreciseCoverage", { callCount: true, detailed: true });
  return (isWanted) => {
    let scripts: ScriptCoverage[] = [];
    session.post("Profiler.takePreciseCoverage", (_, taken) => (scripts = taken.result));
    return scripts
      .map(({ url, functions }) => ({ url: toFilePath(url), functions }))
      .filter(({ url }) => isWanted(url));
  };
}

export function waitForDebugger(port: number): void {
  inspector().open(port, "127.0.0.1", true);
}
