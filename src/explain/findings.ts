// What is known about another library's failed assertion, kept beside its error.
import { peek } from "../system/values.ts";
import { type Cause, type Section, textSection } from "./failure.ts";
import { explainLibraryAssertion } from "./library-assertion.ts";
import { print } from "./print.ts";
import { boundText, revealLines, stripColor } from "./text.ts";

export interface Findings {
  sections: Section[];
  causes?: Cause[];
}

/** Jest quotes the whole stack of an unwanted rejection, down to the frames that run the test. */
const RUNNER_FRAME = /\n +at .*\b(?:dist[\\/](?:worker|boot)\.cjs|node:internal).*/g;

const findingsByError = new WeakMap<object, Findings>();

/** Jest makes its error after the matcher has returned, and copies the matcher's result onto it. */
export const FINDINGS = Symbol("findings");

export function messageOfError(error: object): string {
  const message = peek(error, "message") ?? "";
  return stripColor(boundText(typeof message === "string" ? message : print(message)));
}

/** Findings take the place of all but the first paragraph of the library's message, where it draws its own diff. */
export function completeFindings(error: object, { sections, causes }: Findings = { sections: [] }): Findings {
  const message = revealLines(messageOfError(error)).replace(RUNNER_FRAME, "");
  if (sections.length === 0 && !causes) return { sections: explainLibraryAssertion(error, message) };
  const [headline, details = ""] = message.split("\n\n");
  const wanted = details.split("\n").filter((line) => /^(?:Expected|Received (?:length|number|promise))/.test(line));
  const isCompared = sections.some(({ type }) => type === "comparison");
  const said = textSection([headline!.trimEnd(), ...(isCompared ? [] : wanted)].join("\n"), "with message");
  return { sections: isCompared ? [...sections, said] : [said, ...sections], causes };
}

/** Explains a failed assertion now, since its values may have changed by the time that it is reported. */
export function explainNow(error: object, findings?: Findings): void {
  // Matchers call one another, and the outer one may know no more than the inner.
  if (findings?.sections.length || findings?.causes || !findingsByError.has(error))
    findingsByError.set(error, completeFindings(error, findings));
}

export const findingsOf = (error: object): Findings =>
  findingsByError.get(error) ??
  (peek(peek(error, "matcherResult"), FINDINGS) as Findings | undefined) ??
  completeFindings(error);

/** Puts the operands of a claim before what its library says, which need not compare true with false as well. */
export function addFindings(error: object, sections: Section[], variables: Section[]): void {
  const known = findingsOf(error);
  const isObvious = (section: Section): boolean =>
    sections.length > 0 &&
    section.type === "comparison" &&
    [section.left, section.right].every((side) => /^(?:true|false)$/.test(side));
  const kept = known.sections.filter((each) => !isObvious(each));
  const compared = kept.filter(({ type }) => type === "comparison");
  const said = kept.filter((each) => !compared.includes(each));
  findingsByError.set(error, { ...known, sections: [...sections, ...compared, ...variables, ...said] });
}
