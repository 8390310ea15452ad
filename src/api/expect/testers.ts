// The equality testers that all matchers share.
import {
  ArrayContaining,
  ObjectContaining,
  JEST_MATCHERS_OBJECT,
  type Tester,
  addCustomEqualityTesters,
  equals,
} from "@vitest/expect";
import { contentEquality } from "./contents.ts";

/** The build points @vitest/expect's `globalThis` at this, which keeps its registries off the real global object. */
declare const expectGlobals: Record<symbol, { customEqualityTesters: Tester[] }>;

const sharedTesters = (): Tester[] => expectGlobals[JEST_MATCHERS_OBJECT]!.customEqualityTesters;

/** The comparison of contents stays last, so that a project's tester for a collection decides before it. */
export function addTesters(testers: Tester[]): void {
  addCustomEqualityTesters(testers);
  const shared = sharedTesters();
  shared.splice(0, Infinity, ...shared.filter((tester) => tester !== contentEquality), contentEquality);
}

export const areEqual = (a: unknown, b: unknown): boolean => equals(a, b, sharedTesters());

/** For custom matchers, which often pass no testers. */
export const equalsByContents: typeof equals = (a, b, testers = [], isStrict) =>
  equals(a, b, testers.includes(contentEquality) ? testers : [...testers, contentEquality], isStrict);

/** These get their testers from the caller, and `toThrow` passes none. */
export function shareTestersWithPatterns(): void {
  for (const { prototype } of [ObjectContaining, ArrayContaining]) {
    const original: (other: any, testers?: Tester[]) => boolean = prototype.asymmetricMatch;
    prototype.asymmetricMatch = function (other: unknown, testers?: Tester[]): boolean {
      return original.call(this, other, testers?.length ? testers : sharedTesters());
    };
  }
}
