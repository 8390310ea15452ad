import { type MaybePromise, andThen } from "../../system/values.ts";
import { type Behaviour, type Verdict, elementList, listedBriefly, mismatch, shown, together } from "./matcher.ts";

/** A maximum bipartite matching, by augmenting paths. Returns the pattern that each element got. */
function pairUp(candidates: number[][]): Map<number, number> {
  const patternOf = new Map<number, number>();
  const place = (pattern: number, tried: Set<number>): boolean => {
    const free = candidates[pattern]!.find((element) => !patternOf.has(element));
    const element =
      free ?? candidates[pattern]!.find((taken) => !tried.has(taken) && place(patternOf.get(taken)!, tried.add(taken)));
    if (element !== undefined) patternOf.set(element, pattern);
    return element !== undefined;
  };
  for (const pattern of candidates.keys()) place(pattern, new Set());
  return patternOf;
}

/** Which side must be covered in full. */
export type Coverage = "elements" | "patterns" | "both";

export function reportLeftovers(
  whole: unknown,
  missing: Behaviour[],
  extra: [index: number, element: unknown][],
  coverage: Coverage,
): Verdict {
  const lacks = (): string => `lacks ${elementList(missing)}`;
  const hasExtra = (): string =>
    `has the extra ${listedBriefly(extra, ([index, element]) => `${shown(element)} at index ${index}`)}`;
  const faults = [
    ...(coverage !== "elements" && missing.length > 0 ? [lacks] : []),
    ...(coverage !== "patterns" && extra.length > 0 ? [hasExtra] : []),
  ];
  return faults.length > 0 ? mismatch(whole, () => faults.map((fault) => fault()).join(", and ")) : [];
}

/** For each pattern, the indices of the elements that it matches. */
export function candidatesFor(elements: unknown[], parts: Behaviour[]): MaybePromise<number[][]> {
  const matching = (part: Behaviour): MaybePromise<number[]> =>
    andThen(together(elements.map((element) => part.test(element, undefined))), (verdicts) =>
      [...verdicts.keys()].filter((index) => verdicts[index]!.length === 0),
    );
  return together(parts.map(matching));
}

/** Gives each pattern an element of its own, in any order. */
export function testUnordered(
  elements: unknown[],
  parts: Behaviour[],
  whole: unknown,
  coverage: Coverage,
): MaybePromise<Verdict> {
  return andThen(candidatesFor(elements, parts), (candidates) => {
    const patternOf = pairUp(candidates);
    const placed = new Set(patternOf.values());
    return reportLeftovers(
      whole,
      parts.filter((_, index) => !placed.has(index)),
      [...elements.entries()].filter(([index]) => !patternOf.has(index)),
      coverage,
    );
  });
}
