// Tells the parent about work that finished tests have left behind, which matters if the worker dies.
import { createHook } from "node:async_hooks";
import { now } from "../../system/clock.ts";
import { Attempt, currentAttempt } from "./attempt.ts";
import { note, report } from "../journal.ts";
import { MAX_WAIT_MS, openResources, ownersOfPendingRequests } from "../observe/resources.ts";

let running: string | undefined;
let unsettled = "";
let isWatching = false;

/** Says when code of a finished test runs, so that a hang or a crash in it lands on that test. */
const hook = createHook({
  before(): void {
    const attempt = currentAttempt();
    const id = attempt?.isFinished && attempt.test ? attempt.id : undefined;
    if (id !== running) report({ type: "leftover", id: (running = id) });
  },
});

/** Called after each test. If its ticks and microtasks have had no turn, they may be leftovers too. */
export function watchLeftovers(hasHadTurn: boolean): void {
  const [resources, requestOwners] = [openResources(), ownersOfPendingRequests()];
  if (hasHadTurn && resources.length + requestOwners.length === 0 && unsettled === "") return;
  // The hook slows every callback, so it stays off until a test leaves something behind.
  if (!isWatching) hook.enable();
  isWatching = true;
  const awaited = resources.filter(
    (resource) => resource.keepsProcessAlive && resource.mightEndBy(now() + MAX_WAIT_MS),
  );
  const owners = new Set([...requestOwners, ...awaited.map(({ owner }) => owner)]);
  const ids = [...owners].flatMap((owner) =>
    owner instanceof Attempt && owner.test && owner.isFinished ? owner.id : [],
  );
  if (ids.join() !== unsettled) note({ type: "unsettled", ids });
  unsettled = ids.join();
}

export function stopWatchingLeftovers(): void {
  if (isWatching) hook.disable();
  isWatching = false;
  running = undefined;
  unsettled = "";
}
