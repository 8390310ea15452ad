// Calls that only give an answer, in places where nobody takes it.
import { assertionError } from "../explain/assertion-error.ts";
import { type Section, textSection } from "../explain/failure.ts";
import { type AnyFunction, andThen } from "../system/values.ts";
import type { Expansion } from "./expansion.ts";
import { mismatchOf } from "./last-comparison.ts";
import { CANNOT_FAIL, errorOfOutcome } from "./misuse.ts";

const adviceByFunction = new WeakMap<AnyFunction, string>();

export function requireUse(question: AnyFunction, advice: string): void {
  adviceByFunction.set(question, advice);
}

/** An answer that a test returns stands for its verdict. Any other is a mistake, even while it is true. */
export function judgeDropped(
  expand: () => Expansion,
  question: AnyFunction,
  args: unknown[],
  result: unknown,
): unknown {
  const advice = adviceByFunction.get(question);
  if (advice === undefined) return result;
  return andThen(result, (answer) => {
    const expansion = expand();
    if (expansion.isReturned && answer !== false) return answer;
    const explain = (subject: string): Section[] => [
      textSection(advice, "but"),
      ...(answer === false ? (mismatchOf(args[0], args[1])?.explain(subject) ?? []) : []),
      ...(errorOfOutcome(answer) ? [textSection(errorOfOutcome(answer)!.message.split("\n", 1)[0]!, "and")] : []),
    ];
    throw assertionError({ ...expansion.explainCall(explain), title: CANNOT_FAIL, summary: advice });
  });
}
