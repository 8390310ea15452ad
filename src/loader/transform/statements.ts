import type { Visit } from "./syntax.ts";

const STATEMENT_LISTS = new Set(["Program", "BlockStatement", "StaticBlock", "SwitchCase"]);

/** Text that starts with a bracket needs a semicolon before it here, or it would continue the previous line. */
export function startsStatement(visit: Visit): boolean {
  let current = visit;
  while (current.node.type !== "ExpressionStatement" && current.parent?.node.start === visit.node.start)
    current = current.parent;
  return current.node.type === "ExpressionStatement" && STATEMENT_LISTS.has(current.parent!.node.type);
}
