import type { Failure, Section } from "./failure.ts";
import { sectionsAsMessage } from "./standalone.ts";
import { attachExplanation } from "./thrown.ts";

/** What Inquest's own assertions throw. Its message is the whole explanation, as plain text. */
export class AssertionError extends Error {}
Object.defineProperty(AssertionError.prototype, "name", {
  value: "AssertionError",
  writable: true,
  configurable: true,
});

export type Explanation = Partial<Failure> & { summary: string; sections: Section[] };

export function assertionError(explanation: Explanation): AssertionError {
  const error = new AssertionError(`${explanation.summary}\n${sectionsAsMessage(explanation.sections)}`);
  attachExplanation(error, () => explanation);
  return error;
}
