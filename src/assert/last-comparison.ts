import type { Section } from "../explain/failure.ts";

interface Comparison {
  left: unknown;
  right: unknown;
  explain(subject: string): Section[];
}

const KEPT = 4;
let recent: Comparison[] = [];

/** Lets `equal` and `matches` explain themselves inside an assertion, under any name and with no second evaluation. */
export function rememberMismatch(comparison: Comparison): void {
  if (recent.unshift(comparison) > KEPT) recent.pop();
}

export function mismatchOf(left: unknown, right: unknown): Comparison | undefined {
  return recent.find((each) => Object.is(each.left, left) && Object.is(each.right, right));
}

export function forgetMismatches(): void {
  recent = [];
}
