// Finds assertions by their binding, and rewrites them so that a failure can show its values.
import MagicString from "magic-string";
import { type AssertionSite, RUNTIME_GLOBAL, type Term } from "../../explain/assertion-site.ts";
import { originOf } from "./bindings.ts";
import { calleeOf, withSourceNames } from "./compiled-names.ts";
import { TermRecorder } from "./record-terms.ts";
import { syntaxRules } from "./rules.ts";
import { type Node, type NodeOf, type Scope, type Visit, isFunction, positionAt, unwrapped, walk } from "./syntax.ts";
import type { Locate } from "./types.ts";

const NODE_ASSERT = /^(?:node:)?assert(?:\/strict)?$/;
/** A path, or one of the usual aliases for one. */
const PROJECT_SPECIFIER = /^(?:[./#~$]|@\/|@?(?:src|tests?)\/)/;
const PATTERN_ASSERTIONS = /^(?:assertThat|checkThat|verifyThat)$/;
/** Calls that expect, or retry, what their callback throws. */
const CATCHES_FAILURES =
  /^(?:expect|assert|throws?|rejects|doesNotThrow|doesNotReject|assertPanics|assertThat|checkThat|verifyThat|matches|catchUnwind|waitFor|waitUntil|poll|spawn|runAndHandlePanics|property|asyncProperty)$/;

/** A quick test that spares most files the parse. */
export const mayHoldAssertions = (code: string): boolean => /assert|\bcheck(?:That)?\b|verifyThat/i.test(code);

type Entry = "condition" | "debugCondition?." | "call";

/** `a.b.c` as its names, or nothing if the callee is anything more, which could not be read twice. */
function namesOf(node: Node): string[] | undefined {
  if (node.type === "Identifier") return [node.name];
  if (node.type !== "MemberExpression" || node.computed || node.optional || node.property.type !== "Identifier")
    return undefined;
  const names = namesOf(node.object);
  return names && [...names, node.property.name];
}

function classify(
  call: NodeOf<"CallExpression">,
  scope: Scope,
  usesNodeTest: boolean,
): { entry: Entry; isForeign?: boolean } | undefined {
  const names = call.optional ? undefined : namesOf(calleeOf(call.callee));
  if (!names || !call.arguments[0] || call.arguments[0].type === "SpreadElement") return undefined;
  const foreign = { entry: "condition", isForeign: true } as const;
  if (usesNodeTest && names.slice(1).join(".") === "assert.ok") return foreign;
  const origin = originOf(calleeOf(call.callee), scope);
  if (origin?.module === undefined) return undefined;
  const path = origin.path.join(".");
  if (NODE_ASSERT.test(origin.module)) return /^(?:strict\.?)?(?:ok)?$/.test(path) ? foreign : undefined;
  if (syntaxRules.assertingModules.includes(origin.module))
    return /^assert(?:\.ok|\.isOk)?$/.test(path) ? foreign : undefined;
  if (origin.module !== "inquest" && !PROJECT_SPECIFIER.test(origin.module)) return undefined;
  // A helper file may pass assertions on. Whether it does is only known at run time, by identity.
  if (PATTERN_ASSERTIONS.test(path)) return { entry: "call" };
  if (origin.module === "inquest" && path === "debugAssert") return { entry: "debugCondition?." };
  return /^(?:assert(?:\.ok)?|check|debugAssert|ok)$/.test(path || names.join("."))
    ? { entry: "condition" }
    : undefined;
}

function isAssertionStatement(statement: NodeOf<"ExpressionStatement">, scope: Scope): boolean {
  let node = unwrapped(statement.expression);
  if (node.type === "AwaitExpression") node = unwrapped(node.argument);
  for (
    ;
    node.type === "CallExpression" || node.type === "MemberExpression";
    node = unwrapped(node.type === "CallExpression" ? node.callee : node.object)
  ) {
    if (node.type !== "CallExpression") continue;
    const origin = originOf(node.callee, scope);
    if (
      NODE_ASSERT.test(origin?.module ?? "") ||
      /^(?:assert(?:That|Panics)?|debugAssert|expect|fail)$/.test(origin?.path[0] ?? "")
    )
      return true;
    if (namesOf(node.callee)?.[1] === "assert") return true;
  }
  return false;
}

/** Whether code around a statement counts on its throw. */
function isThrowUsed(statement: Visit): boolean {
  let isSameFunction = true;
  for (let visit = statement; visit.parent; visit = visit.parent) {
    const { node } = visit.parent;
    if (isSameFunction && node.type === "TryStatement" && visit.key === "block" && node.handler) return true;
    if (
      node.type === "CallExpression" &&
      visit.key === "arguments" &&
      CATCHES_FAILURES.test(namesOf(node.callee)?.at(-1) ?? "")
    )
      return true;
    isSameFunction &&= !isFunction(node);
  }
  return false;
}

class AssertionRewriter {
  readonly edits: MagicString;
  #sites = 0;
  /** Run in reverse, so that an outer construct's text ends up around an inner one's. */
  readonly #pending: (() => void)[] = [];
  readonly #variables = new Map<Node, string[]>();

  constructor(
    private readonly locate: Locate,
    private readonly code: string,
  ) {
    this.edits = new MagicString(code);
  }

  run(program: Node, soften: boolean): void {
    const usesNodeTest = this.code.includes("node:test");
    walk(program, (visit) => {
      const { node, scope } = visit;
      if (soften && node.type === "ExpressionStatement" && isAssertionStatement(node, scope) && !isThrowUsed(visit)) {
        this.#pending.push(() =>
          this.#surround(node, "try{", `}catch(__inquest_e){${RUNTIME_GLOBAL}.soften(__inquest_e)}`),
        );
      }
      if (isFunction(node) || node.type === "Program" || node.type === "StaticBlock")
        this.#pending.push(() => this.#declareVariables(node));
      const kind = node.type === "CallExpression" && classify(node, scope, usesNodeTest);
      if (kind) this.#pending.push(() => this.#rewrite(node, visit, kind.entry, kind.isForeign));
    });
    for (const edit of this.#pending.toReversed()) edit();
  }

  #surround({ start, end }: Node, before: string, after: string): void {
    this.edits.prependRight(start, before).appendLeft(end, after);
  }

  #declareVariables(owner: Node): void {
    const names = this.#variables.get(owner)?.join();
    if (!names) return;
    const body = isFunction(owner) ? owner.body! : owner;
    // `var` is hoisted, and at the end it disturbs no directive.
    if (body.type === "Program") this.edits.append(`\n;var ${names};`);
    else if (body.type === "BlockStatement" || body.type === "StaticBlock")
      this.edits.appendLeft(body.end - 1, `;var ${names};`);
    else this.#surround(body, `{var ${names};return `, "}");
  }

  /** The function whose every call gets its own variable. Parameters and class fields have none. */
  #variableOwner(visit: Visit): Node | undefined {
    const { node } = visit.parent!;
    if (isFunction(node)) return visit.key === "body" ? node : undefined;
    if (node.type === "PropertyDefinition" && visit.key === "value") return undefined;
    return node.type === "Program" || node.type === "StaticBlock" ? node : this.#variableOwner(visit.parent!);
  }

  #rewrite(call: NodeOf<"CallExpression">, visit: Visit, entry: Entry, isForeign: boolean | undefined): void {
    const variable = `__inquest_t${this.#sites++}`;
    const first = call.arguments[0]!;
    const last = entry === "call" ? (call.arguments[1] ?? first) : first;
    const names = namesOf(calleeOf(call.callee))!;
    const position = positionAt(this.code, call.start);
    const text = this.code.slice(first.start, last.end);
    const subject = unwrapped(first);
    const isNamed =
      !isFunction(subject) && !/^(?:Literal|TemplateLiteral|ObjectExpression|ArrayExpression)$/.test(subject.type);
    const term: Term =
      entry === "call"
        ? {
            kind: "other",
            start: 0,
            end: text.length,
            children: [{ kind: isNamed ? "name" : "literal", start: 0, end: first.end - first.start, children: [] }],
          }
        : new TermRecorder(this.edits, visit.scope, variable, first).record(first);
    const margin = /^[ \t]*/.exec(this.code.slice(this.code.lastIndexOf("\n", first.start) + 1, first.start))![0]
      .length;
    const site: AssertionSite = {
      ...this.locate(position.line, position.column),
      callee: names.join("."),
      text,
      margin,
      isOnOwnLine: this.code.slice(call.start, first.start).includes("\n"),
      term,
      isForeign,
    };

    const receiver = names.slice(0, -1).join(".") || "void 0";
    const opening = `${RUNTIME_GLOBAL}.${entry}(${JSON.stringify(JSON.stringify(withSourceNames(site, this.code)))},${variable}=[],${receiver},${names.join(".")},`;
    this.edits.update(call.start, first.start, opening);
    const owner = this.#variableOwner(visit);
    if (owner) this.#variables.set(owner, [...(this.#variables.get(owner) ?? []), variable]);
    else this.#surround(call, `((${variable})=>`, ")()");
  }
}

export function rewriteAssertions(locate: Locate, code: string, program: Node, soften: boolean): MagicString {
  const rewriter = new AssertionRewriter(locate, code);
  rewriter.run(program, soften);
  return rewriter.edits;
}
