// Tells which calls are assertions, by their binding, and how their results and throws are used.
import { originOf } from "./bindings.ts";
import { calleeOf } from "./compiled-names.ts";
import { NODE_ASSERT, expectChainOf, isUnfinished } from "./library-assertions.ts";
import { syntaxRules } from "./rules.ts";
import { type Node, type NodeOf, type Scope, type Visit, isFunction, nameOf, unwrapped } from "./syntax.ts";

/** A path, or one of the usual aliases for one. */
const PROJECT_SPECIFIER = /^(?:[./#~$]|@\/|@?(?:src|tests?)\/)/;
const PATTERN_ASSERTIONS = /^(?:assertThat|checkThat|verifyThat)$/;
/** Calls that expect, or retry, what their callback throws. */
const CATCHES_FAILURES =
  /^(?:expect|assert|throws?|rejects|doesNotThrow|doesNotReject|assertPanics|assertThat|checkThat|verifyThat|matches|catchUnwind|waitFor|waitUntil|poll|spawn|runAndHandlePanics|property|asyncProperty)$/;

/** Functions that only give an answer. */
const QUESTIONS = /^(?:equal|matches|verifyThat)$/;

export type Entry = "condition" | "debugCondition" | "call" | "dropped";

/** `a.b.c` as its names, or nothing if the callee is anything more, which could not be read twice. */
export function namesOf(node: Node): string[] | undefined {
  if (node.type === "Identifier") return [node.name];
  if (node.type !== "MemberExpression" || node.computed || node.optional || node.property.type !== "Identifier")
    return undefined;
  const names = namesOf(node.object);
  return names && [...names, node.property.name];
}

const isTransparent = (node: Node): boolean => unwrapped(node) !== node || node.type === "AwaitExpression";

/** The visit of the outermost expression that has the same value, or of the end of an `expect` chain. */
function outermost(visit: Visit, followsLinks = false): Visit {
  const { parent } = visit;
  const isLink = followsLinks && parent!.node.type === "MemberExpression" && visit.key === "object";
  const isBranch = /^(?:Logical|Conditional)Expression$/.test(parent!.node.type) && !/^(?:left|test)$/.test(visit.key);
  return isLink || isBranch || isTransparent(parent!.node) ? outermost(parent!, followsLinks) : visit;
}

/** The name of the function whose callback returns this expression, such as `test` for `test.only(…)`. */
function receiverOfResult({ parent, key }: Visit): string | undefined {
  const isReturned = parent!.node.type === "ReturnStatement";
  const callback = isReturned ? parent!.parent!.parent : key === "body" ? parent : undefined;
  const call = callback?.parent?.node;
  if (!callback || !isFunction(callback.node) || call?.type !== "CallExpression") return undefined;
  const { callee } = call;
  if (callee.type === "MemberExpression" && nameOf(callee.property) === "forEach") return "forEach";
  return namesOf(calleeOf(callee.type === "CallExpression" ? callee.callee : callee))?.[0];
}

/** Whether nothing takes a call's result, or only the test that returns it. */
function fateOf(visit: Visit): "dropped" | "returned" | undefined {
  if (visit.parent!.node.type === "ExpressionStatement") return "dropped";
  const receiver = receiverOfResult(visit);
  return receiver === "forEach" ? "dropped" : receiver === "test" || receiver === "it" ? "returned" : undefined;
}

export interface AssertionCall {
  entry: Entry;
  isForeign?: boolean;
  isReturned?: boolean;
}

export function classify(
  call: NodeOf<"CallExpression">,
  visit: Visit,
  usesNodeTest: boolean,
): AssertionCall | undefined {
  const { scope } = visit;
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
  const fate = QUESTIONS.test(path) ? fateOf(outermost(visit)) : undefined;
  if (fate === "dropped" || (fate && path !== "verifyThat"))
    return { entry: "dropped", isReturned: fate === "returned" };
  if (path === "expect") {
    const end = outermost(visit, true);
    const chain =
      fateOf(end) && expectChainOf(end.node.type === "AwaitExpression" ? end.node.argument : end.node, scope);
    return chain && isUnfinished(chain) ? { entry: "dropped" } : undefined;
  }
  if (PATTERN_ASSERTIONS.test(path)) return { entry: "call" };
  if (origin.module === "inquest" && path === "debugAssert") return { entry: "debugCondition" };
  return /^(?:assert(?:\.ok)?|check|debugAssert|ok)$/.test(path || names.join("."))
    ? { entry: "condition" }
    : undefined;
}

export function isAssertionStatement(statement: NodeOf<"ExpressionStatement">, scope: Scope): boolean {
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
export function isThrowUsed(statement: Visit): boolean {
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
