// What becomes of an error on its way out of a rewritten statement.
import { type AssertionSite, type Recorded, termsOf } from "../explain/assertion-site.ts";
import { RECORDED_TERM } from "../explain/internal-names.ts";
import { explainMatcher } from "../explain/matcher-failure.ts";
import { addFindings, explainNow } from "../explain/findings.ts";
import { isAssertionFailure } from "../explain/thrown.ts";
import { peek } from "../system/values.ts";
import { Expansion } from "./expansion.ts";

/** V8 quotes the variable that recorded a term, where it would have quoted the term. */
function restoreNames(error: unknown, site: AssertionSite, variable: string): void {
  const message = peek(error, "message");
  if (typeof message !== "string" || !message.includes(variable)) return;
  const restored = message.replace(RECORDED_TERM, (whole, name: string, index?: string, member?: string) => {
    const term = name === variable && termsOf(site.term).find(({ slot }) => slot === Number(index ?? member));
    return term ? site.text.slice(term.start, term.end).replace(/\s*\n\s*/g, "") : whole;
  });
  const stack = peek(error, "stack");
  if (typeof stack === "string")
    Reflect.set(
      error as object,
      "stack",
      stack.replace(message, () => restored),
    );
  Reflect.set(error as object, "message", restored);
}

export function onEscape(error: unknown, siteText: string, variable: string, values: Recorded | undefined): void {
  const site: AssertionSite = JSON.parse(siteText);
  restoreNames(error, site, variable);
  // Until its last term has a value, what is thrown comes from the subject and not from the assertion.
  const slot = site.term.slot;
  if (!site.library || !values || (slot !== undefined && !(slot in values)) || !isAssertionFailure(error)) return;
  const { explains, matcher } = site.library;
  if (explains === "operands") return addFindings(error as object, ...new Expansion(site, values).explainOperands());
  const call = matcher && { ...matcher, actual: values[slot!], args: values.slice(slot! + 1), thrown: values.thrown };
  explainNow(error as object, call && explainMatcher(call));
}
