import type { ChildProcess } from "node:child_process";
import type { Socket } from "node:net";

/** An idle child must not keep the parent alive, or a promise that never settles would go unnoticed. */
export function keepAliveFor(child: ChildProcess, isBusy: boolean): void {
  // A closed stream would wait for a connection, with one more listener each time.
  const streams = ((child.stdio ?? []) as (Socket | null)[]).filter((stream) => !stream?.destroyed);
  const handles = [child, child.channel, ...streams];
  for (const handle of handles) handle?.[isBusy ? "ref" : "unref"]?.();
}
