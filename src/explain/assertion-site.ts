// The contract between the rewriter, which describes an assertion, and the runtime, which explains it.

/** The global through which rewritten code reaches the runtime. */
export const RUNTIME_GLOBAL = "__inquest__";

/** How rewritten code reaches a part of the runtime that it can do without. */
export const RUNTIME = `globalThis.${RUNTIME_GLOBAL}?`;

export type TermHook =
  | "keep"
  | "watch"
  | "noteThrows"
  | "doubtPromise"
  | "doubtLookup"
  | "doubtAnswer"
  | "doubtFunction";
export type DoubtKind = "promise" | "function" | "callback";

export type TermKind =
  | "and"
  | "or"
  | "not"
  | "compare"
  | "arithmetic"
  | "call"
  | "member"
  | "name"
  | "literal"
  | "other";

/** A part of an asserted expression. */
export interface Term {
  kind: TermKind;
  /** Offsets into the site's text. */
  start: number;
  end: number;
  /** Where its value is recorded. A literal that is not worth recording has none. */
  slot?: number;
  operator?: string;
  /** Of a call: its function as written, or its method with the dot, when `children` begins with a receiver. */
  callee?: string;
  hasReceiver?: boolean;
  /** Code that runs after it was recorded might change it. */
  mayChange?: boolean;
  children: Term[];
}

export const termsOf = (term: Term): Term[] => [term, ...term.children.flatMap(termsOf)];

/** An assertion of another library that runs as it was written, and is only observed. */
export interface LibraryCall {
  /** Whether the parts of its subject were recorded, or its values as wholes. */
  explains: "operands" | "values";
  /** The matcher of `expect` that means the same. */
  matcher?: { name: string; isNegated: boolean };
}

export interface AssertionSite {
  file: string;
  line: number;
  column: number;
  callee: string;
  /** The arguments that matter, as written. */
  text: string;
  /** The indentation of the line on which the text starts. */
  margin: number;
  isOnOwnLine: boolean;
  term: Term;
  /** Set where the callee is known to be another library's truthiness assertion. */
  isForeign?: boolean;
  /** Its result is what a test returns. */
  isReturned?: boolean;
  library?: LibraryCall;
}

/** The values that one evaluation recorded, by slot. A hole is a term that was not evaluated. */
export type Recorded = unknown[] & {
  before?: unknown[];
  /** By the slot of a callback: what it was last called with. */
  lastElements?: { element: unknown; index: number }[];
  /** What the subject threw, if it is a function. */
  thrown?: unknown[];
  /** A term that is truthy by mistake. */
  doubt?: { slot: number; kind: DoubtKind };
};
