// Which failed cases have one cause. It errs towards keeping them apart, since a group is explained only once.
import type { Failure } from "../explain/failure.ts";
import { isDependency } from "../system/files.ts";
import { getOrCreate } from "../system/values.ts";
import type { Case } from "./cases.ts";

/** The first stands for all of them. */
export type CauseGroup<T extends Case = Case> = [first: T, ...others: T[]];

/** Where the fault is, which for an error out of a package is not the line that happened to call it. */
function placeOf({ kind, origin, location, stack }: Failure): unknown {
  if (origin === "missing-package") return undefined;
  const thrower = kind === "error" ? stack.find(({ internal }) => !internal) : undefined;
  const place = thrower && isDependency(thrower.file) ? thrower : location;
  return place && [place.file, place.line, place.column];
}

/** All that a failure says, apart from the way by which its test got there. */
function essenceOf(failure: Failure): unknown[] {
  const { kind, title, summary, context, sections, causes = [] } = failure;
  return [
    [kind, title, summary, context, placeOf(failure)],
    sections.filter(({ type }) => type !== "code-frame"),
    causes.map((cause) => [cause.label, essenceOf(cause.failure)]),
  ];
}

/** Equal for cases that failed at the same place with the same message and values. */
export const causeOf = (failures: Failure[]): string => JSON.stringify(failures.map(essenceOf));

/** Keeps the order of `cases`, and leaves out those with no failure of their own. */
export function groupByCause<T extends Case>(cases: T[]): CauseGroup<T>[] {
  const groups = new Map<string, T[]>();
  for (const each of cases)
    if (each.failures.length > 0) getOrCreate(groups, causeOf(each.failures), () => []).push(each);
  return [...groups.values()] as CauseGroup<T>[];
}
