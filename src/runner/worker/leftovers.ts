// Tells the parent when code of a finished test runs, so that a hang or a crash in it lands on that test.
import { createHook } from "node:async_hooks";
import { currentAttempt } from "./attempt.ts";
import { report } from "./journal.ts";
import { mayHavePendingWork } from "./resources.ts";

let running: string | undefined;
let isWatching = false;

const hook = createHook({
  before(): void {
    const attempt = currentAttempt();
    const id = attempt?.isFinished && attempt.test ? attempt.id : undefined;
    if (id !== running) report({ type: "leftover", id: (running = id) });
  },
});

/** Called after each test. The hook slows every callback, so it stays off until a test leaves something behind. */
export function watchLeftovers(): void {
  if (!isWatching && mayHavePendingWork()) {
    isWatching = true;
    hook.enable();
  }
}

export function stopWatchingLeftovers(): void {
  if (isWatching) hook.disable();
  isWatching = false;
  running = undefined;
}
