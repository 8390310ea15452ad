// Rewrites assertions so that a failure can show its values.
// A function's text may be sent to a worker or a page, so rewritten code also runs where there is no runtime.
import MagicString from "magic-string";
import { type AssertionSite, RUNTIME, RUNTIME_GLOBAL, type Term, type TermHook } from "../../explain/assertion-site.ts";
import { type AssertionCall, classify, isAssertionStatement, isThrowUsed, namesOf } from "./assertion-calls.ts";
import { calleeOf, withSourceNames } from "./compiled-names.ts";
import { type LibraryAssertion, libraryAssertionOf } from "./library-assertions.ts";
import { TermRecorder } from "./record-terms.ts";
import { startsStatement } from "./statements.ts";
import { type Node, type NodeOf, type Visit, isFunction, positionAt, unwrapped, walk } from "./syntax.ts";
import type { Locate } from "./types.ts";

const SIGNS = [
  /assert|\bcheck(?:That)?\b|verifyThat/i,
  /["'](?:inquest|chai)["']|^\s*(?:equal|matches)\(/m,
  /\.(?:toBe|to(?:Strict)?Equal|equal)\((?:true|false)\)|\)\)\.toBe\([a-z]|\.toBe(?:Tru|Fals)|\.be\.(?:true|false|ok)\b/,
  /\.(?:length|size)\)\s*\.(?:not|to)/,
];

/** A quick test that spares most files the parse. */
export const mayHoldAssertions = (code: string): boolean => SIGNS.some((sign) => sign.test(code));

/** Coverage leaves out a function with this parameter, and all that is in it. */
const entryPoint = (entry: string): string =>
  `(__inquest_s=>globalThis.${RUNTIME_GLOBAL}??{${entry}:(s,v,r,f,...a)=>f.apply(r,a)})().${entry}`;

const catching = (handlers: string[]): string => `}catch(__inquest_e){throw ${handlers.join()},__inquest_e}`;

const isExpressionBody = ({ node, parent, key }: Visit): boolean =>
  key === "body" && isFunction(parent!.node) && node.type !== "BlockStatement";

class AssertionRewriter {
  readonly edits: MagicString;
  #sites = 0;
  /** Run in reverse, so that an outer construct's text ends up around an inner one's. */
  readonly #pending: (() => void)[] = [];
  readonly #variables = new Map<Node, string[]>();
  /** For a statement or an arrow's body: what is to see the errors that leave it. */
  readonly #handlers = new Map<Node, string[]>();

  constructor(
    private readonly locate: Locate,
    private readonly code: string,
  ) {
    this.edits = new MagicString(code);
  }

  run(program: Node, soften: boolean): void {
    const usesNodeTest = this.code.includes("node:test");
    walk(program, (visit) => {
      const { node, scope, parent } = visit;
      if (soften && node.type === "ExpressionStatement" && isAssertionStatement(node, scope) && !isThrowUsed(visit)) {
        const handler = `}catch(__inquest_e){if(!${RUNTIME}.soften(__inquest_e))throw __inquest_e}`;
        this.#pending.push(() => this.#surround(node, "try{", handler));
      }
      if (isFunction(node) || node.type === "Program" || node.type === "StaticBlock")
        this.#pending.push(() => this.#declareVariables(node));
      if (node.type === "ExpressionStatement" || node.type === "ReturnStatement")
        this.#pending.push(() => this.#guard(node));
      const isWhole = parent?.node.type === "ExpressionStatement" || (parent && isExpressionBody(visit));
      const library = isWhole && libraryAssertionOf(node, scope);
      if (library) this.#pending.push(() => this.#observe(visit, library));
      const kind = node.type === "CallExpression" && classify(node, visit, usesNodeTest);
      if (kind) this.#pending.push(() => this.#rewrite(node, visit, kind));
    });
    for (const edit of this.#pending.toReversed()) edit();
  }

  #surround({ start, end }: Node, before: string, after: string): void {
    this.edits.prependRight(start, before).appendLeft(end, after);
  }

  #guard(statement: Node): void {
    const handlers = this.#handlers.get(statement);
    if (handlers) this.#surround(statement, "try{", catching(handlers));
  }

  #declareVariables(owner: Node): void {
    const names = this.#variables.get(owner)?.join();
    if (!names) return;
    const body = isFunction(owner) ? owner.body! : owner;
    const handlers = this.#handlers.get(body);
    // `var` is hoisted, and at the end it disturbs no directive.
    if (body.type === "Program") this.edits.append(`\n;var ${names};`);
    else if (body.type === "BlockStatement" || body.type === "StaticBlock")
      this.edits.appendLeft(body.end - 1, `;var ${names};`);
    else if (handlers) this.#surround(body, `{var ${names};try{return `, `${catching(handlers)}}`);
    else this.#surround(body, `{var ${names};return `, "}");
  }

  /** The function whose every call gets its own variable. Parameters and class fields have none. */
  #variableOwner(visit: Visit): Node | undefined {
    const { node } = visit.parent!;
    if (isFunction(node)) return visit.key === "body" ? node : undefined;
    if (node.type === "PropertyDefinition" && visit.key === "value") return undefined;
    return node.type === "Program" || node.type === "StaticBlock" ? node : this.#variableOwner(visit.parent!);
  }

  /** Declares a site's variable, and empties it afterwards, so that a passed assertion keeps nothing alive. */
  #holdDuring(visit: Visit, variable: string, opening = ""): void {
    const { node, parent } = visit;
    const owner = this.#variableOwner(visit);
    if (owner) this.#variables.set(owner, [...(this.#variables.get(owner) ?? []), variable]);
    if (!owner) this.#surround(node, `((${variable})=>`, ")()");
    else if (parent!.node.type === "ExpressionStatement") this.#surround(node, opening, `,${variable}=void 0`);
    else this.#surround(node, `[(${opening}`, `),${variable}=void 0][0]`);
    if (startsStatement(visit)) this.edits.prependRight(node.start, ";");
  }

  #watchErrors(visit: Visit, site: string, variable: string): void {
    let host = visit;
    while (!isExpressionBody(host) && !/Statement$|Declaration$|Definition$|Function/.test(host.node.type))
      host = host.parent!;
    const handler = `${RUNTIME}.onEscape(__inquest_e,${site},"${variable}",${variable})`;
    this.#handlers.set(host.node, [...(this.#handlers.get(host.node) ?? []), handler]);
  }

  /** The site as a string literal, which costs nothing until a failure parses it. */
  #siteOf(
    call: Node,
    first: Node,
    last: Node,
    facts: Pick<AssertionSite, "callee" | "term"> & Partial<AssertionSite>,
  ): string {
    const position = positionAt(this.code, call.start);
    const lineStart = this.code.lastIndexOf("\n", first.start) + 1;
    const site: AssertionSite = {
      ...this.locate(position.line, position.column),
      text: this.code.slice(first.start, last.end),
      margin: /^[ \t]*/.exec(this.code.slice(lineStart, first.start))![0].length,
      isOnOwnLine: lineStart > call.start,
      ...facts,
    };
    return JSON.stringify(JSON.stringify(withSourceNames(site, this.code)));
  }

  /** Another library's assertion runs as it was written. Its subject is recorded, and its error is seen at once. */
  #observe(visit: Visit, { subject, argument, ...library }: LibraryAssertion): void {
    const variable = `__inquest_t${this.#sites++}`;
    const recorder = new TermRecorder(this.edits, visit.scope, variable, subject, { copies: false, doubts: false });
    const hooks: TermHook[] = library.matcher?.name === "toThrow" ? ["noteThrows"] : [];
    const term = library.explains === "operands" ? recorder.record(subject) : recorder.recordWhole(subject, hooks);
    if (argument) recorder.recordWhole(argument);
    this.#holdDuring(visit, variable, `${variable}=[],`);
    this.#watchErrors(visit, this.#siteOf(visit.node, subject, subject, { callee: "", term, library }), variable);
  }

  #rewrite(call: NodeOf<"CallExpression">, visit: Visit, { entry, ...facts }: AssertionCall): void {
    const variable = `__inquest_t${this.#sites++}`;
    const isCondition = entry === "condition" || entry === "debugCondition";
    const first = call.arguments[0]!;
    const last = isCondition ? first : (call.arguments[1] ?? first);
    const names = namesOf(calleeOf(call.callee))!;
    const recorder = new TermRecorder(this.edits, visit.scope, variable, first, {
      copies: true,
      doubts: !facts.isForeign,
    });
    const term = isCondition ? recorder.recordCondition(first) : unrecordedTerm(first, last);
    const site = this.#siteOf(call, first, last, { ...facts, callee: names.join("."), term });
    const receiver = names.slice(0, -1).join(".") || "void 0";
    const entering = entryPoint(entry) + (entry === "debugCondition" ? "?." : "");
    this.edits.update(call.start, first.start, `${entering}(${site},${variable}=[],${receiver},${names.join(".")},`);
    this.#holdDuring(visit, variable);
    if (recorder.mayBeQuoted) this.#watchErrors(visit, site, variable);
  }
}

/** The arguments of an assertion that explains itself, and only needs a name for the first. */
function unrecordedTerm(first: Node, last: Node): Term {
  const subject = unwrapped(first);
  const isNamed =
    !isFunction(subject) && !/^(?:Literal|TemplateLiteral|ObjectExpression|ArrayExpression)$/.test(subject.type);
  const children: Term[] = [
    { kind: isNamed ? "name" : "literal", start: 0, end: first.end - first.start, children: [] },
  ];
  return { kind: "other", start: 0, end: last.end - first.start, children };
}

export function rewriteAssertions(locate: Locate, code: string, program: Node, soften: boolean): MagicString {
  const rewriter = new AssertionRewriter(locate, code);
  rewriter.run(program, soften);
  return rewriter.edits;
}
