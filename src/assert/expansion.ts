// Explains a failed expression from the values that its rewritten form recorded.
import { types } from "node:util";
import type { Explanation } from "../explain/assertion-error.ts";
import { type AssertionSite, type Recorded, type Term, termsOf } from "../explain/assertion-site.ts";
import { showDifference, showOperands } from "../explain/compare.ts";
import { type Section, type SourcePart, textSection } from "../explain/failure.ts";
import { asEntry, print, printLines } from "../explain/print.ts";
import { classNameOf } from "../explain/shape.ts";
import { changeSince } from "../explain/sketch.ts";
import { boundText, shorten } from "../explain/text.ts";
import { isObject } from "../system/values.ts";
import { withArticle } from "../system/words.ts";
import { mismatchOf } from "./last-comparison.ts";
import { showDecidingElement } from "./deciding-element.ts";
import { CANNOT_FAIL, DOUBTS } from "./misuse.ts";
import { explainSearch } from "./searches.ts";

const EXPANSION_LABEL = "with expansion";

const MAX_VARIABLES = 10;
const MAX_SOURCE_LINES = 20;
const ARGUMENT_ROOM = 56;
const MAX_CALL_WIDTH = 76;

const termsOfChain = (term: Term): Term[] => (term.kind === "and" ? term.children.flatMap(termsOfChain) : [term]);

export class Expansion {
  /** Terms whose values the expansion shows, and which `where:` need not repeat. */
  readonly #shown = new Set<Term>();

  /** Lists of which the element that matters has been shown. */
  readonly #settled = new Set<string>();

  constructor(
    private readonly site: AssertionSite,
    private readonly values: Recorded,
  ) {}

  get isReturned(): boolean {
    return this.site.isReturned === true;
  }

  #text({ start, end }: Term): string {
    return shorten(
      this.site.text
        .slice(start, end)
        .replace(/\s*\n\s*(?=\??\.\w)/g, "")
        .replace(/\s*\n\s*/g, " "),
      80,
    );
  }

  #wasEvaluated(term: Term): boolean {
    return term.slot !== undefined && term.slot in this.values;
  }

  #change(term: Term): ReturnType<typeof changeSince> {
    // Nothing is copied for another library's assertion, and to say so of every list would be noise.
    return term.mayChange && this.#wasEvaluated(term) && !this.site.library
      ? changeSince(this.values.before?.[term.slot!], this.values[term.slot!])
      : "none";
  }

  /** The value as it was when the expression read it. */
  #value(term: Term): unknown {
    return this.#change(term) === "changed" ? this.values.before![term.slot!] : this.values[term.slot!];
  }

  #inline(term: Term): string {
    this.#shown.add(term);
    return this.#wasEvaluated(term) && typeof this.#value(term) !== "function"
      ? print(this.#value(term), ARGUMENT_ROOM)
      : this.#text(term);
  }

  #comparison(term: Term, isNegated: boolean): Section[] {
    const [left, right] = term.children as [Term, Term];
    const operator = term.operator!;
    this.#shown.add(left).add(right);
    const [a, b] = [this.#value(left), this.#value(right)];
    if (isNegated) return [textSection(`!(${this.#inline(left)} ${operator} ${this.#inline(right)})`, EXPANSION_LABEL)];
    if (operator === "===" || operator === "==") return [showDifference(a, operator, b)];
    if (operator !== "instanceof") return [showOperands(a, operator, b)];
    const actual = isObject(a) ? classNameOf(a) : a === null || a === undefined ? String(a) : typeof a;
    const note = `${this.#text(left)} is ${a === null || a === undefined ? actual : withArticle(actual)}`;
    return [{ ...showOperands(a, operator, b), right: this.#text(right), notes: [note] }];
  }

  #call(term: Term, isNegated: boolean): Section[] {
    const receiver = term.hasReceiver ? term.children[0] : undefined;
    const args = term.children.slice(receiver ? 1 : 0);
    const [first, second] = args;
    const mismatch =
      !isNegated &&
      first &&
      second &&
      args.length === 2 &&
      mismatchOf(this.values[first.slot!], this.values[second.slot!]);
    if (mismatch) {
      for (const child of term.children) this.#hide(child);
      return mismatch.explain(this.#text(first));
    }
    const [owner, shownArgs] = [receiver ? this.#inline(receiver) : "", args.map((arg) => this.#inline(arg))];
    const flat = `${owner}${term.callee}(${shownArgs.join(", ")})`;
    const list = shownArgs.length > 0 ? `\n${shownArgs.map((arg) => `  ${arg},\n`).join("")}` : "";
    const call = flat.length <= MAX_CALL_WIDTH ? flat : `${owner && `${owner}\n`}${term.callee}(${list})`;
    // A predicate's arguments are also listed by name, since their order alone says little.
    if (!receiver) for (const arg of args) this.#shown.delete(arg);
    const result = this.#value(term);
    const outcome = typeof result === "boolean" && !this.site.library ? "" : ` is ${print(result)}`;
    const expansion = textSection(isNegated && !outcome ? `!${call}` : call + outcome, EXPANSION_LABEL);
    const details = receiver && first ? this.#search(term, receiver, first) : [];
    return details.length > 0 ? details : [expansion];
  }

  /** What a search of a text or a list found, where the start of it would not show that. */
  #search(term: Term, receiver: Term, argument: Term): Section[] {
    const method = term.callee!.replace(/^\??\./, "");
    const [subject, wanted, result] = [receiver, argument, term].map((each) => this.#value(each));
    const last = this.values.lastElements?.[argument.slot!];
    if (last && last.index >= 0 && Boolean(result) === (method === "some")) {
      const callback = this.site.text.slice(argument.start, argument.end);
      this.#settled.add(this.#text(receiver));
      return [showDecidingElement(this.#text(receiver), last, callback, method)];
    }
    return term.children.length === 2 ? explainSearch(subject, method, wanted, result) : [];
  }

  #hide(term: Term): void {
    this.#shown.add(term);
    if (term.kind === "member") for (const child of term.children) this.#hide(child);
  }

  /** Why a term was falsy, or truthy under a `!`. */
  #explain(term: Term, isNegated = false): Section[] {
    this.#shown.add(term);
    const evaluated = term.children.filter((child) => this.#wasEvaluated(child));
    switch (term.kind) {
      case "not":
        return this.#explain(term.children[0]!, !isNegated);
      case "and":
      case "or": {
        // Either every operand had a part in the result, or only the last one evaluated.
        const allDecided = term.operator !== "??" && (term.kind === "or") !== isNegated;
        return (allDecided ? evaluated : evaluated.slice(-1)).flatMap((child) => this.#explain(child, isNegated));
      }
      case "compare":
        return this.#comparison(term, isNegated);
      case "call":
        return this.#call(term, isNegated);
      case "literal":
        return [];
      default:
        return [textSection(`${this.#text(term)} is ${print(this.#value(term))}`, EXPANSION_LABEL)];
    }
  }

  #variables(root: Term): Section[] {
    const entries = new Set<string>();
    const repeated = new Set(
      [...this.#shown].filter((term) => this.#change(term) === "none").map((term) => this.#text(term)),
    );
    const visit = (term: Term, parent?: Term): void => {
      for (const child of term.children) visit(child, term);
      const [text, value, change] = [this.#text(term), this.#value(term), this.#change(term)];
      const isTelling =
        ["name", "member", "call"].includes(term.kind) || (term.kind === "arithmetic" && parent?.kind === "member");
      const isNoise =
        typeof value === "function" ||
        types.isPromise(value) ||
        value === globalThis ||
        value === process ||
        value === process.env ||
        this.#settled.has(text);
      // In `a.b.c`, the root and the end say enough, unless the chain broke off in between.
      const isLink =
        term.kind === "member" &&
        parent?.kind === "member" &&
        parent.children[0] === term &&
        value !== undefined &&
        value !== null &&
        !Array.isArray(value);
      if (!this.#wasEvaluated(term) || !isTelling || isNoise || (change === "none" && (isLink || repeated.has(text))))
        return;
      const lines = asEntry(
        `${text} = `,
        printLines(value, 8, { width: Math.max(40, 72 - text.length), stringRoom: 60 }),
      )
        .join("\n")
        .slice(0, -1);
      const remarks = {
        none: "",
        changed: ` (the expression then changed it to ${print(this.values[term.slot!], ARGUMENT_ROOM)})`,
        unknown: " (as it is now, after the expression ran)",
      };
      if (lines !== `${text} = ${text}`) entries.add(lines + remarks[change]);
      if (change === "changed") repeated.add(text);
    };
    visit(root);
    return entries.size > 0 ? [textSection([...entries].slice(0, MAX_VARIABLES).join("\n"), "where")] : [];
  }

  #source(failed: Term | undefined): Section {
    const { callee, text, term, margin, isOnOwnLine } = this.site;
    const isBlock = isOnOwnLine && text.includes("\n");
    const part = (piece: string, role: SourcePart["role"] = "plain"): SourcePart => ({
      text: boundText(piece, MAX_SOURCE_LINES).replace(
        new RegExp(`\\n[ \\t]{0,${margin}}`, "g"),
        isBlock ? "\n  " : "\n",
      ),
      role,
    });
    const isLast = failed === termsOfChain(term).at(-1);
    const body = failed
      ? [
          part(text.slice(0, failed.start), "passed"),
          part(text.slice(failed.start, failed.end), "failed"),
          part(isLast ? text.slice(failed.end) : `${/^\)*/.exec(text.slice(failed.end))![0]} && …`),
        ]
      : [part(text)];
    const [open, close] = isBlock ? ["(\n  ", "\n)"] : ["( ", " )"];
    return { type: "source", parts: [{ text: callee + open, role: "plain" }, ...body, { text: close, role: "plain" }] };
  }

  #around(failed: Term | undefined, sections: Section[], detail: string | undefined): Explanation {
    const { file, line, column, callee, term } = this.site;
    const summary = `${callee}(${this.#text(term)})${detail ? `: ${shorten(detail, 120)}` : ""}`;
    return { location: { file, line, column }, summary, sections: [this.#source(failed), ...sections] };
  }

  /** For an assertion whose first argument was falsy. */
  explainCondition(): Explanation {
    const chain = termsOfChain(this.site.term);
    const failed = chain.findLast((term) => this.#wasEvaluated(term)) ?? this.site.term;
    const sections = mergeExpansions(this.#explain(failed));
    const [first] = sections;
    const detail =
      first?.type === "comparison"
        ? `${first.left} ${first.operator} ${first.right}`
        : first?.type === "text"
          ? first.text.replace(/\n */g, " ")
          : undefined;
    return this.#around(chain.length > 1 ? failed : undefined, [...sections, ...this.#variables(failed)], detail);
  }

  /** For a condition with a part that is truthy by mistake. */
  explainDoubt(): Explanation | undefined {
    const { doubt } = this.values;
    if (!doubt) return undefined;
    const term = termsOf(this.site.term).find(({ slot }) => slot === doubt.slot) ?? this.site.term;
    const summary = DOUBTS[doubt.kind](this.#text(term));
    return { ...this.#around(undefined, [textSection(summary, "but")], undefined), title: CANNOT_FAIL, summary };
  }

  /** For another library's assertion, whose error only knows what the subject came to. */
  explainOperands(): [claim: Section[], variables: Section[]] {
    const { term } = this.site;
    const value = this.#value(term);
    const isClaim = term.kind !== "member" && (typeof value === "boolean" || !value);
    const sections = isClaim ? mergeExpansions(this.#explain(term, Boolean(value))) : [];
    this.#shown.add(term);
    // Where the library shows the result, the inputs are enough.
    if (!isClaim && term.kind === "call")
      for (const part of termsOf(term)) if (part.kind === "call") this.#shown.add(part);
    return [sections, this.#variables(term)];
  }

  /** For an assertion that explains itself, such as `assertThat`. */
  explainCall(explain: (subject: string) => Section[]): Explanation {
    const [subject] = this.site.term.children;
    return this.#around(
      undefined,
      explain(subject && subject.kind !== "other" && subject.kind !== "literal" ? this.#text(subject) : "the value"),
      undefined,
    );
  }
}

/** The operands of `a || b` read best as the lines of one block. */
function mergeExpansions(sections: Section[]): Section[] {
  const lines = sections.map((section) => {
    if (section.type === "text") return section.label === EXPANSION_LABEL ? section.text : undefined;
    const isSimple =
      section.type === "comparison" && section.notes.length === 0 && section.left.length + section.right.length < 70;
    return isSimple ? `${section.left} ${section.operator} ${section.right}` : undefined;
  });
  return sections.length > 1 && !lines.includes(undefined)
    ? [textSection(lines.join("\n"), EXPANSION_LABEL)]
    : sections;
}
