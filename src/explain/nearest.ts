// Finds, among values that are all wrong, the one that was most likely meant.
import { isObject, peek } from "../system/values.ts";
import { isPattern } from "./shape.ts";
import { commonPrefixLength, commonSuffixLength } from "./text.ts";

const MAX_CANDIDATES = 20_000;
const MAX_KEYS = 40;
const MAX_DEPTH = 4;
/** Counted, not timed, so that the same values always give the same answer. */
const MAX_STEPS = 400_000;
/** A part that only resembles counts for less than one that is the same. */
const RESEMBLANCE = 0.5;

/** The index of the candidate that has most in common with `wanted`, or nothing if none has anything. */
export function nearestOf(candidates: readonly unknown[], wanted: unknown): number | undefined {
  let steps = 0;
  const likeness = (value: unknown, target: unknown, depth: number): number => {
    steps++;
    if (Object.is(value, target)) return 1;
    if (typeof value === "string" && typeof target === "string") {
      const [a, b] = [value.toLowerCase(), target.toLowerCase()];
      const prefix = commonPrefixLength(a, b);
      const share = (prefix + commonSuffixLength(a, b, prefix)) / Math.max(a.length, b.length);
      return share >= 0.5 ? share * RESEMBLANCE : 0;
    }
    if (isPattern(target))
      return target.asymmetricMatch(value, []) ? 1 : likeness(value, peek(target, "sample"), depth) * RESEMBLANCE;
    if (!isObject(value) || !isObject(target) || depth > MAX_DEPTH) return 0;
    const keys = Object.keys(target).slice(0, MAX_KEYS);
    const sum = keys.reduce((total, key) => total + likeness(peek(value, key), peek(target, key), depth + 1), 0);
    return sum / (keys.length || 1);
  };
  let best: { index?: number; score: number } = { score: 0 };
  for (let index = 0; index < Math.min(candidates.length, MAX_CANDIDATES) && steps < MAX_STEPS; index++) {
    const score = likeness(candidates[index], wanted, 0);
    if (score > best.score) best = { index, score };
  }
  return best.index;
}
