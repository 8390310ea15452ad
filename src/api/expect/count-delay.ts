// Jest counts assertions some promise steps after a test has returned, and suites rely on those made meanwhile.
import type { Attempt } from "../../worker/run/attempt.ts";

/** How many more steps than Inquest jest-circus 30 takes, for the test and for each `afterEach` hook. */
const STEPS = { test: 16, hook: 17 };

export async function untilJestCounts({ suite }: Attempt): Promise<void> {
  const hooks = suite.lineage.flatMap((each) => each.hooks.afterEach).length;
  for (let left = STEPS.test + hooks * STEPS.hook; left > 0; left--) await undefined;
}
