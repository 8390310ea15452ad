import { diffArrays } from "diff";

/** A stretch of two sequences that is either the same in both or replaced as a whole. */
export interface Run {
  same: boolean;
  leftStart: number;
  leftCount: number;
  rightStart: number;
  rightCount: number;
}

const MAX_ALIGNED = 20_000;
const MAX_EDITS = 200;
/** Counted, not timed, so that the same values always give the same diff. */
const MAX_COMPARISONS = 60_000;

type SameAt = (left: number, right: number) => boolean;

const indices = (start: number, end: number): number[] =>
  Array.from({ length: end - start }, (_, offset) => start + offset);

function shortestEdit(
  left: number[],
  right: number[],
  same: SameAt,
): ReturnType<typeof diffArrays<number>> | undefined {
  let comparisons = 0;
  const comparator: SameAt = (a, b) => ++comparisons <= MAX_COMPARISONS && same(a, b);
  const changes = diffArrays(left, right, { comparator, maxEditLength: MAX_EDITS });
  return comparisons <= MAX_COMPARISONS ? changes : undefined;
}

/** Lines up two sequences. Where finding the shortest edit would take too long, it goes by position. */
export function align(leftLength: number, rightLength: number, same: SameAt): Run[] {
  const shorter = Math.min(leftLength, rightLength);
  let prefix = 0;
  while (prefix < shorter && same(prefix, prefix)) prefix++;
  let suffix = 0;
  while (prefix + suffix < shorter && same(leftLength - 1 - suffix, rightLength - 1 - suffix)) suffix++;
  const [leftEnd, rightEnd] = [leftLength - suffix, rightLength - suffix];

  const runs: Run[] = [];
  let [leftStart, rightStart] = [0, 0];
  const add = (isSame: boolean, leftCount: number, rightCount: number): void => {
    if (leftCount + rightCount === 0) return;
    const last = runs.at(-1);
    if (last?.same === isSame) {
      last.leftCount += leftCount;
      last.rightCount += rightCount;
    } else runs.push({ same: isSame, leftStart, leftCount, rightStart, rightCount });
    leftStart += leftCount;
    rightStart += rightCount;
  };

  add(true, prefix, prefix);
  const isSmall = Math.max(leftEnd, rightEnd) - prefix <= MAX_ALIGNED;
  const changes = isSmall ? shortestEdit(indices(prefix, leftEnd), indices(prefix, rightEnd), same) : undefined;
  for (const { added, removed, count } of changes ?? [])
    add(!added && !removed, added ? 0 : count, removed ? 0 : count);
  if (!changes) for (let index = prefix; index < shorter - suffix; index++) add(same(index, index), 1, 1);
  add(false, leftEnd - leftStart, rightEnd - rightStart);
  add(true, suffix, suffix);
  return runs;
}
