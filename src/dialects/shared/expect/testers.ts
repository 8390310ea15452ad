// The equality testers that all matchers share.
import { JEST_MATCHERS_OBJECT, type Tester, addCustomEqualityTesters, equals } from "@vitest/expect";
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
