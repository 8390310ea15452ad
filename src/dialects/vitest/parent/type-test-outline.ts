// The suites and tests of a file, read from its syntax, each with the type errors that lie inside it.
import type { Failure } from "../../../explain/failure.ts";
import { type Node, forEachChild, nameOf, parse, positionAt, stringValue } from "../../../loader/transform/syntax.ts";
import { readText } from "../../../system/files.ts";
import type { NodeOptions } from "../../../worker/run/tree.ts";
import { lineStartsOf } from "../../../explain/text.ts";

export interface TypeTestNode {
  name: string;
  isSuite: boolean;
  options: Pick<NodeOptions, "mode" | "only">;
  line: number;
  column: number;
  children: TypeTestNode[];
  failures: Failure[];
}

/** Called first with a table or a condition, and only then with the test. */
const CURRIED = /^(?:each|for|skipIf|runIf|extend)$/;

/** `test.skip.each(…)` gives `test`, `skip` and `each`. */
function chainOf(callee: Node): string[] {
  if (callee.type === "CallExpression") return chainOf(callee.callee);
  if (callee.type === "TaggedTemplateExpression") return chainOf(callee.tag);
  if (callee.type === "MemberExpression") return [...chainOf(callee.object), nameOf(callee.property) ?? ""];
  return [nameOf(callee) ?? ""];
}

export function outlineOf(file: string, failures: Failure[]): TypeTestNode {
  const code = readText(file);
  const root: TypeTestNode = { name: "", isSuite: true, options: {}, line: 1, column: 1, children: [], failures: [] };
  const lineStarts = lineStartsOf(code);
  const offsetOf = ({ location }: Failure): number => lineStarts[location!.line - 1]! + location!.column - 1;
  const owners = new Map(failures.map((failure) => [failure, root]));

  function visit(node: Node, suite: TypeTestNode): void {
    const [first, ...modifiers] = node.type === "CallExpression" ? chainOf(node.callee) : [];
    const isCurried =
      node.type === "CallExpression" && node.callee.type === "MemberExpression" && CURRIED.test(modifiers.at(-1)!);
    const title = node.type === "CallExpression" && !isCurried ? node.arguments[0] : undefined;
    if (
      !title ||
      !/^(?:it|test|describe|suite)$/.test(first!) ||
      /^(?:before|after|around|scoped|override)/.test(modifiers.at(-1) ?? "")
    )
      return forEachChild(node, (child) => visit(child, suite));
    const declared: TypeTestNode = {
      name: stringValue(title) ?? code.slice(title.start, title.end).replace(/^`|`$/g, ""),
      isSuite: first === "describe" || first === "suite",
      options: {
        only: modifiers.includes("only"),
        mode: (["skip", "todo"] as const).find((mode) => modifiers.includes(mode)),
      },
      ...positionAt(code, node.start),
      children: [],
      failures: [],
    };
    suite.children.push(declared);
    for (const failure of failures)
      if (offsetOf(failure) >= node.start && offsetOf(failure) <= node.end) owners.set(failure, declared);
    forEachChild(node, (child) => visit(child, declared.isSuite ? declared : suite));
  }

  try {
    visit(parse(file, code, {}).program, root);
  } catch (error) {
    // The checker has a word on a syntax error too, with its place.
    if (failures.length === 0) throw error;
  }
  for (const [failure, owner] of owners) owner.failures.push(failure);
  return root;
}
