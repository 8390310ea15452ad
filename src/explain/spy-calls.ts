// Explains what a spy was called with.
import { counted } from "../system/words.ts";
import { showAgainstPattern } from "./compare.ts";
import { type Section, textSection } from "./failure.ts";
import { nearestOf } from "./nearest.ts";
import { print, printBlock } from "./print.ts";
import { changeSince, sketch } from "./sketch.ts";

const MAX_COPIED_CALLS = 100;
const MAX_LISTED = 5;
const MAX_CHANGES = 3;

type Call = unknown[];

const asPassed = new WeakMap<Call, Call>();
const { push } = Array.prototype;

function pushAndCopy(this: Call[], ...calls: Call[]): number {
  const [call] = calls;
  if (this.length < MAX_COPIED_CALLS && Array.isArray(call) && call.some((each) => typeof each === "object"))
    asPassed.set(call, Array.from(call, sketch));
  return push.apply(this, calls);
}

/** From now on, a copy is kept of each call that a spy adds to this list. Only reports read the copies. */
export function copyCallsOf(calls: Call[]): void {
  if (!Object.hasOwn(calls, "push"))
    Reflect.defineProperty(calls, "push", { value: pushAndCopy, configurable: true, writable: true });
}

function showChanges(call: Call): Section[] {
  return (asPassed.get(call) ?? [])
    .flatMap((before, index) =>
      changeSince(before, call[index]) === "changed"
        ? [textSection(printBlock(before, 8), `argument ${index + 1} changed after the call; it was passed as`)]
        : [],
    )
    .slice(0, MAX_CHANGES);
}

export function listCalls(calls: Call[]): Section[] {
  const lines = calls
    .slice(0, MAX_LISTED)
    .map((call, index) => `${index + 1}: (${print(asPassed.get(call) ?? call, 66).slice(2, -2)})`);
  if (calls.length > MAX_LISTED) lines.push(`… ${counted(calls.length - MAX_LISTED, "more call")}`);
  return lines.length > 0 ? [textSection(lines.join("\n"), `with ${counted(calls.length, "call")}`)] : [];
}

/** Compares the call at `index`, or else the nearest one. */
export function explainCalls(calls: Call[], wanted: Call, index?: number): Section[] {
  // A call that was right until its argument changed is the one that was meant.
  const passed = calls.map((call) => asPassed.get(call) ?? call);
  const chosen = index ?? nearestOf(passed, wanted) ?? 0;
  const call = calls[chosen];
  if (!call) return listCalls(calls);
  const isGuess = index === undefined && calls.length > 1;
  const name = calls.length > 1 ? `${isGuess ? "nearest " : ""}call, ${chosen + 1} of ${calls.length}` : "actual";
  return [
    { ...showAgainstPattern([...call], "equals", wanted), names: [name, "expected"] },
    ...showChanges(call),
    ...(isGuess && calls.length <= MAX_LISTED ? listCalls(calls) : []),
  ];
}
