// Finds the mock calls that Vitest and Jest run before a file's imports.
import { originOf } from "./bindings.ts";
import { type HoistingRule, mayMock, syntaxRules } from "./rules.ts";
import { type Node, type Scope, type Visit, nameOf } from "./syntax.ts";

/** A quick test that spares most files the search. */
export const mayHoist = (code: string): boolean =>
  Object.entries(syntaxRules.hoisting).some(
    ([name, { methods }]) => code.includes(name) && new RegExp(`\\.\\s*(?:${methods.join("|")})\\s*\\(`).test(code),
  );

/** The rule that applies, if the expression is a call of a hoisted method. */
export function hoistingRuleOf(expression: Node | null, scope: Scope): HoistingRule | undefined {
  const call = expression?.type === "AwaitExpression" ? expression.argument : expression;
  if (call?.type !== "CallExpression" || call.callee.type !== "MemberExpression") return undefined;
  const { object, property } = call.callee;
  const { hoisting } = syntaxRules;
  const origin = originOf(object, scope);
  const isApi =
    origin?.path.length === 1 &&
    Object.hasOwn(hoisting, origin.path[0]!) &&
    (origin.module === undefined || mayMock(origin.module));
  const rule = isApi ? hoisting[origin.path[0]!] : hoistingRuleOf(object, scope);
  return rule?.methods.includes(nameOf(property) ?? "") ? rule : undefined;
}

export interface Hoisted {
  statement: Node;
  /** It moves to the top of this. */
  block: Node;
  rule: HoistingRule;
}

export function hoistedAt({ node, parent, scope }: Visit, program: Node): Hoisted | undefined {
  if (parent?.node.type !== "Program" && parent?.node.type !== "BlockStatement") return undefined;
  const declaration = node.type === "ExportNamedDeclaration" ? node.declaration : node;
  const isTopLevel = parent.node === program;
  const expression =
    node.type === "ExpressionStatement"
      ? node.expression
      : declaration?.type === "VariableDeclaration" && isTopLevel
        ? declaration.declarations[0]!.init
        : null;
  const rule = hoistingRuleOf(expression, scope);
  return rule && { statement: node, block: rule.movesToFileTop ? program : parent.node, rule };
}

/** Constants that a mock factory may read although it runs before them; Jest's Babel plugin hoists these too. */
export const isLiteralConstant = (node: Node): boolean =>
  node.type === "VariableDeclaration" &&
  node.kind === "const" &&
  node.declarations.every(({ init }) => init?.type === "Literal");
