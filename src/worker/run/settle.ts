// The end of a file: waits for its pending work, then reports and clears what is left.
import { plainFailure } from "../../explain/failure.ts";
import { codeFrame, locationOf } from "../../explain/stack.ts";
import { now } from "../../system/clock.ts";
import { lazy } from "../../system/values.ts";
import { withArticle } from "../../system/words.ts";
import { Attempt } from "./attempt.ts";
import type { FileContext } from "./file-context.ts";
import { becomesIdleWithin } from "./idle.ts";
import { note, report } from "../journal.ts";
import { mentionsOf } from "../observe/mentions.ts";
import { nativeTestsOf } from "../observe/native-tests.ts";
import {
  MAX_WAIT_MS,
  type Resource,
  hasPendingRequests,
  isSurelyIdle,
  nextTurn,
  openResources,
  ownersOfPendingRequests,
} from "../observe/resources.ts";
import { SkipAhead } from "./skip-ahead.ts";

const TICK_MS = 25;
const MAX_LEAKS = 20;
/** With timeouts off, a leak must still not hang the run. */
const MAX_UNLIMITED_WAIT_MS = 60_000;

/** Lets the parent stop leftover work that never yields. */
function beginWait({ settings }: FileContext): void {
  const timeout = Math.max(settings.timeout ?? 5000, 2000);
  report({ type: "file-step", label: "Work left at the end of the file", timeout });
}

/** Returns whether all work has ended. There is no wait for what cannot end in time, such as a server. */
export async function waitForPendingWork(file: FileContext): Promise<boolean> {
  beginWait(file);
  await nextTurn();
  // Before Node emits `beforeExit` it waits for its compiler and collector threads, which takes milliseconds.
  if (isSurelyIdle()) return true;
  const deadline = now() + MAX_WAIT_MS;
  const hasOtherClock = lazy(() => mentionsOf(file.loader).some((each) => each.hasOtherClock));
  // Without isolation, later files would find their clock going backwards.
  const skip =
    file.settings.isolate === "none"
      ? undefined
      : new SkipAhead([globalThis, file.globalObject], hasOtherClock, deadline);
  try {
    while (!(await becomesIdleWithin(TICK_MS))) {
      const active = openResources().filter((resource) => resource.keepsProcessAlive);
      const isHopeless =
        active.length > 0 && !hasPendingRequests() && !active.some((resource) => resource.mayEndBy(deadline));
      if (isHopeless || now() > deadline) return false;
      await skip?.toNextTimer(deadline);
    }
    return true;
  } finally {
    skip?.end();
  }
}

/** Waits for work that loading began, until it has declared something or cannot end in time. */
export async function waitForDeclarations(file: FileContext, hasDeclared: () => boolean): Promise<void> {
  const deadline = now() + (file.settings.loadTimeout || MAX_UNLIMITED_WAIT_MS);
  const isUnderWay = (): boolean =>
    ownersOfPendingRequests().includes(file) ||
    openResources().some((each) => each.owner === file && each.keepsProcessAlive && each.mayEndBy(deadline));
  beginWait(file);
  await nextTurn();
  while (!hasDeclared() && now() < deadline && isUnderWay()) {
    beginWait(file);
    await becomesIdleWithin(TICK_MS);
  }
}

/** All that such a file does is its test, so nothing of it is left over until it has ended or its time is up. */
export async function waitForProgram(file: FileContext, timeout: number): Promise<void> {
  const deadline = now() + (timeout || Infinity);
  while (file.root.children.length === 0 && !file.hasErrors) {
    beginWait(file);
    if (await becomesIdleWithin(TICK_MS)) return;
    if (now() < deadline || file.settings.ignoresTimeouts) continue;
    const text = `The file declares no test, so it runs as a program, and that did not end within ${timeout} ms. Close what it has opened, or use --timeout.`;
    file.addError(["outside any test"], plainFailure("timeout", "Timed out", text));
  }
}

function reportLeak(file: FileContext, kind: string, resource?: Resource): void {
  const attempt = resource?.owner instanceof Attempt ? resource.owner : undefined;
  const location = locationOf(resource?.trace);
  if (!file.settings.failOnLeaks) return note({ type: "leak", leak: { kind, owner: attempt?.names ?? [], location } });
  const failure = plainFailure(
    "leak",
    `Leaked ${withArticle(kind)}`,
    `The ${kind} was still active at the end of the file. Clear or close it.`,
    location,
  );
  if (location) failure.sections.push(...codeFrame(location));
  (attempt ?? file).record(() => failure);
}

/** Names what the file started and the worker cannot be freed of. What began after `endedAt` is no test's leak. */
export async function clearLeaks(file: FileContext, isIdle: boolean, endedAt: number): Promise<string | undefined> {
  const open = openResources().filter(({ isInherited }) => !isInherited);
  const active = open.filter((resource) => resource.keepsProcessAlive && resource.createdAt < endedAt);
  // Pipes belong to a child process, and sockets with no line of their own to a server.
  const telling = active.filter((resource) => resource.kind !== "pipe" && locationOf(resource.trace));
  for (const resource of (telling.length > 0 ? telling : active.filter(({ kind }) => kind !== "socket")).slice(
    0,
    MAX_LEAKS,
  ))
    reportLeak(file, resource.kind, resource);
  const isShared = file.settings.isolate === "none";
  if (!isIdle && active.length === 0 && !isShared) reportLeak(file, "pending operation");
  // Without isolation, later files may rely on what this one started.
  if (isShared) return nativeTestsOf(file).unfitBecause;
  // First, so that no code of the file runs any more while its threads stop.
  const held = open.filter((resource) => !resource.release());
  let remaining = held.find(({ kind }) => kind !== "worker thread");
  for (const thread of held) if (!remaining && !(await thread.stopThread())) remaining = thread;
  const unfitBecause = nativeTestsOf(file).unfitBecause ?? (remaining && `${withArticle(remaining.kind)} left open`);
  if (unfitBecause) return unfitBecause;
  return isIdle || (await becomesIdleWithin(TICK_MS)) ? undefined : "work that did not end";
}
