import type { ChildProcess } from "node:child_process";
import type { Socket } from "node:net";

/** An idle child must not keep the parent alive, or a promise that never settles would go unnoticed. */
export function keepAliveFor(child: ChildProcess, isBusy: boolean): void {
  const handles = [child, child.channel, ...((child.stdio ?? []) as (Socket | null)[])];
  for (const handle of handles) handle?.[isBusy ? "ref" : "unref"]?.();
}
