// Recognises assertions of other libraries whose errors lack something that the source has.
import type { LibraryCall } from "../../explain/assertion-site.ts";
import { originOf } from "./bindings.ts";
import { calleeOf } from "./compiled-names.ts";
import { type Node, type NodeOf, type Scope, nameOf, unwrapped } from "./syntax.ts";

export const NODE_ASSERT = /^(?:node:)?assert(?:\/strict)?$/;

/** `expect(subject).a.b(…args)`. */
export interface ExpectChain {
  start: NodeOf<"CallExpression">;
  links: string[];
  /** Absent if the last link is not called. */
  args: Node[] | undefined;
}

export function expectChainOf(expression: Node, scope: Scope): ExpectChain | undefined {
  const isStart = (call: NodeOf<"CallExpression">): boolean =>
    originOf(calleeOf(call.callee), scope)?.path.at(-1) === "expect";
  let node = unwrapped(expression);
  let args: Node[] | undefined;
  if (node.type === "CallExpression" && !isStart(node)) [args, node] = [node.arguments, unwrapped(node.callee)];
  const links: string[] = [];
  for (; node.type === "MemberExpression" && !node.computed; node = unwrapped(node.object))
    links.unshift(nameOf(node.property) ?? "");
  return node.type === "CallExpression" &&
    isStart(node) &&
    node.arguments[0] &&
    node.arguments[0].type !== "SpreadElement"
    ? { start: node, links, args }
    : undefined;
}

/** chai's properties, such as `ok`, assert without a call. These do not. */
const NOT_YET_ASSERTED = /^(?:to[A-Z]\w*|not|resolves|rejects|to|be|have|deep|equal|eql|include|throw)$/;

export const isUnfinished = ({ links, args }: ExpectChain): boolean =>
  !args && (links.length === 0 || NOT_YET_ASSERTED.test(links.at(-1)!));

const isBoolean = (node: Node | undefined): boolean => node?.type === "Literal" && typeof node.value === "boolean";

/** An expected value that the source does not spell out, as in a loop over cases, may be a boolean. */
const isFromTable = (node: Node): boolean =>
  node.type === "MemberExpression" || (node.type === "Identifier" && node.name !== "undefined");

/** Whether the subject's value alone says little: it is the truth of a claim, or the size of a collection. */
function hasOperands(subject: Node, isAboutTruth: boolean): boolean {
  const inner = unwrapped(subject);
  if (inner.type === "AwaitExpression") return hasOperands(inner.argument, isAboutTruth);
  const node = inner.type === "ChainExpression" ? inner.expression : inner;
  if (node.type === "MemberExpression") return /^(?:length|size)$/.test(nameOf(node.property) ?? "");
  if (node.type === "CallExpression")
    return isAboutTruth && (node.arguments.length > 0 || calleeOf(node.callee).type === "MemberExpression");
  return isAboutTruth && /^(?:Binary|Logical|Unary)Expression$/.test(node.type);
}

/** chai's errors carry too little for these, so the explainers of their counterparts get the recorded values. */
const CHAI_MATCHERS: [RegExp, string][] = [
  [/deep\.(?:include|contain)s?$/, "toContainEqual"],
  [/\.(?:include|contain|string)s?$/, "toContain"],
  [/\.length(?:Of)?$/, "toHaveLength"],
];

export interface LibraryAssertion extends LibraryCall {
  subject: Node;
  /** What the matcher is given, where that is recorded too. */
  argument?: Node;
}

function inExpect({ start, links, args }: ExpectChain, scope: Scope): LibraryAssertion | undefined {
  const [subject, chain] = [start.arguments[0]!, links.join(".")];
  if (/resolves|rejects|eventually|Snapshot/.test(chain)) return undefined;
  const isAboutTruth = args?.length
    ? /(?:toBe|to(?:Strict)?Equal|equals?|eql?)$/.test(chain) &&
      (isBoolean(args[0]) || (chain === "toBe" && isFromTable(args[0]!)))
    : /(?:toBe(?:Truthy|Falsy|True|False)|\.(?:true|false|ok))$/.test(chain);
  if (hasOperands(subject, isAboutTruth) && (args || isAboutTruth)) return { subject, explains: "operands" };
  if (!args || originOf(calleeOf(start.callee), scope)?.module !== "chai") return undefined;
  const isNegated = links.includes("not");
  if (/\.throws?$/.test(chain)) return { subject, explains: "values", matcher: { name: "toThrow", isNegated } };
  const name = CHAI_MATCHERS.find(([pattern]) => pattern.test(chain))?.[1];
  if (name && args[0] && args[0].type !== "SpreadElement")
    return { subject, argument: args[0], explains: "values", matcher: { name, isNegated } };
  return /deep|eql|members/.test(chain) ? { subject, explains: "values" } : undefined;
}

export function libraryAssertionOf(expression: Node, scope: Scope): LibraryAssertion | undefined {
  const chain = expectChainOf(expression, scope);
  if (chain) return isUnfinished(chain) ? undefined : inExpect(chain, scope);
  const call = unwrapped(expression);
  if (call.type !== "CallExpression" || call.arguments.some(({ type }) => type === "SpreadElement")) return undefined;
  const origin = originOf(calleeOf(call.callee), scope);
  const [subject, expected] = call.arguments;
  if (!subject || !origin?.module || !(NODE_ASSERT.test(origin.module) || origin.module === "chai")) return undefined;
  const method = origin.path.at(-1) ?? "";
  if (/^(?:(?:strictE|e)qual|isTrue|isFalse)$/.test(method))
    return hasOperands(subject, method.startsWith("is") || isBoolean(expected))
      ? { subject, explains: "operands" }
      : undefined;
  return /^(?:deep|partialDeep)/.test(method) ? { subject, explains: "values" } : undefined;
}
