// Explains a search of a text or a list, where the start of it would not show what went wrong.
import { types } from "node:util";
import type { Section } from "../explain/failure.ts";
import { explainMissingText, showFoundText, showNearestElement } from "../explain/missing.ts";
import type { Anchor } from "../explain/nearest-text.ts";
import { print } from "../explain/print.ts";
import { isObject } from "../system/values.ts";

/** A list that prints within this is shown whole. */
const LIST_ROOM = 60;
const TEXT_SEARCHES: Record<string, Anchor> = {
  startsWith: "start",
  endsWith: "end",
  includes: "anywhere",
  match: "anywhere",
};

export function explainSearch(subject: unknown, method: string, wanted: unknown, result: unknown): Section[] {
  if (result && method === "test") return showFoundText(wanted, subject);
  if (result) return TEXT_SEARCHES[method] === "anywhere" ? showFoundText(subject, wanted) : [];
  if (typeof subject === "string" && Object.hasOwn(TEXT_SEARCHES, method))
    return explainMissingText(subject, wanted, TEXT_SEARCHES[method]);
  if (method === "test" && typeof wanted === "string") return explainMissingText(wanted, subject);
  const isList = (method === "includes" && Array.isArray(subject)) || (method === "has" && types.isSet(subject));
  const isCutShort = isList && (isObject(wanted) || print(subject, LIST_ROOM).includes("…"));
  return isCutShort ? showNearestElement([...(subject as Iterable<unknown>)], wanted, "===") : [];
}
