import type { Section } from "../explain/failure.ts";

interface Comparison {
  left: unknown;
  right: unknown;
  explain(subject: string): Section[];
}

const KEPT = 4;
/** A weak reference holds until the current job ends, which outlasts the assertion and keeps nothing alive. */
let recent: WeakRef<Comparison[]> | undefined;

/** Lets `equal` and `matches` explain themselves inside an assertion, under any name and with no second evaluation. */
export function rememberMismatch(comparison: Comparison): void {
  const kept = recent?.deref();
  if (!kept) recent = new WeakRef([comparison]);
  else if (kept.unshift(comparison) > KEPT) kept.pop();
}

export function mismatchOf(left: unknown, right: unknown): Comparison | undefined {
  return recent?.deref()?.find((each) => Object.is(each.left, left) && Object.is(each.right, right));
}

export function forgetMismatches(): void {
  recent = undefined;
}
