// Finds the calls of inline snapshot matchers in source text.
import type { Node, NodeOf } from "../../loader/transform/syntax.ts";
import type * as Oxc from "oxc-parser";
import { boot } from "../../system/bundles.ts";
import { lazy } from "../../system/values.ts";

/** Offsets are those of the whole file. */
export interface Call {
  name: string;
  start: number;
  nameStart: number;
  /** Where the list of arguments starts. */
  calleeEnd: number;
  end: number;
  arguments: Argument[];
}

export interface Argument {
  /** Of the text itself, without any parentheses, cast or tag around it. */
  start: number;
  end: number;
  outerEnd: number;
  kind: "text" | "undefined" | "spread" | "other";
}

/** Bounds the search for the end of a call in a file that cannot be parsed. */
const MAX_PARENTHESES = 500;

const oxc = lazy(() => boot.requireOwn<typeof Oxc>("oxc-parser"));

function parse(file: string, source: string): Node | undefined {
  const languages = /\.[cm]?ts$/.test(file) ? (["ts"] as const) : (["jsx", "tsx", "ts"] as const);
  for (const lang of languages) {
    for (const sourceType of ["module", "commonjs"] as const) {
      const { program, errors } = oxc().parseSync(file, source, { lang, sourceType, preserveParens: true });
      if (errors.length === 0) return program;
    }
  }
  return undefined;
}

function innermost(node: Node): Node {
  if (node.type === "TaggedTemplateExpression") return node.tag.type === "Identifier" ? node.quasi : node;
  const isWrapper =
    node.type === "ParenthesizedExpression" || node.type === "TSAsExpression" || node.type === "TSSatisfiesExpression";
  return isWrapper ? innermost(node.expression) : node;
}

function kindOf(node: Node): Argument["kind"] {
  if (node.type === "TemplateLiteral" || (node.type === "Literal" && typeof node.value === "string")) return "text";
  if (node.type === "Identifier" && node.name === "undefined") return "undefined";
  return node.type === "SpreadElement" ? "spread" : "other";
}

function describeCall({ callee, arguments: given, start, end }: NodeOf<"CallExpression">, shift: number): Call[] {
  if (callee.type !== "MemberExpression") return [];
  const { property } = callee;
  const name = String(property.type === "Literal" ? property.value : "name" in property ? property.name : "");
  const describe = (outer: Node): Argument => {
    const node = innermost(outer);
    return { start: node.start + shift, end: node.end + shift, outerEnd: outer.end + shift, kind: kindOf(node) };
  };
  const call: Call = {
    name,
    start: start + shift,
    nameStart: property.start + shift,
    calleeEnd: callee.end + shift,
    end: end + shift,
    arguments: given.map(describe),
  };
  return [call];
}

function methodCallsIn(program: Node, shift: number): Call[] {
  const nodes = [program];
  for (const node of nodes) {
    for (const key of oxc().visitorKeys[node.type] ?? [])
      for (const child of [Reflect.get(node, key) as Node | null].flat()) if (child) nodes.push(child);
  }
  return nodes
    .flatMap((node) => (node.type === "CallExpression" ? describeCall(node, shift) : []))
    .toSorted((a, b) => a.nameStart - b.nameStart);
}

/** Every call of a method, in the order of their names; nothing if the file does not parse. */
export function callsIn(file: string, source: string): Call[] | undefined {
  const program = parse(file, source);
  return program && methodCallsIn(program, 0);
}

/** For a language that only the project's tools know, such as Flow: parses just the chain that goes on at `offset`. */
export function callsFrom(source: string, offset: number): Call[] {
  const receiver = "_.";
  let end = offset;
  for (let tried = 0; tried < MAX_PARENTHESES && (end = source.indexOf(")", end) + 1) > 0; tried++) {
    const program = parse("call.ts", receiver + source.slice(offset, end));
    const calls = program ? methodCallsIn(program, offset - receiver.length) : [];
    if (calls.some((call) => call.end === end)) return calls;
  }
  return [];
}
