// Finds the mock calls that Vitest and Jest run before a file's imports.
import { originOf } from "./bindings.ts";
import { type Node, type Scope, type Visit, nameOf } from "./syntax.ts";

export const MOCKING_MODULES = new Set(["vitest", "@jest/globals"]);

const HOISTED_METHODS: Record<string, RegExp> = {
  vi: /^(?:mock|unmock|hoisted)$/,
  vitest: /^(?:mock|unmock|hoisted)$/,
  jest: /^(?:mock|unmock|deepUnmock|enableAutomock|disableAutomock)$/,
};

export const mayHoist = (code: string): boolean =>
  /\b(?:vi|vitest|jest)\b/.test(code) && /\.\s*(?:mock|unmock|hoisted|deepUnmock|\w+Automock)\s*\(/.test(code);

/** `vi`, `vitest` or `jest`, if the expression is a call of one of their hoisted methods. */
export function hoistingApi(expression: Node | null, scope: Scope): string | undefined {
  const call = expression?.type === "AwaitExpression" ? expression.argument : expression;
  if (call?.type !== "CallExpression" || call.callee.type !== "MemberExpression") return undefined;
  const { object, property } = call.callee;
  const origin = originOf(object, scope);
  const isApi = origin?.path.length === 1 && (origin.module === undefined || MOCKING_MODULES.has(origin.module));
  const api = isApi ? origin.path[0]! : hoistingApi(object, scope);
  return api !== undefined && Object.hasOwn(HOISTED_METHODS, api) && HOISTED_METHODS[api]!.test(nameOf(property) ?? "")
    ? api
    : undefined;
}

export interface Hoisted {
  statement: Node;
  /** Vitest hoists to the top of the file; Jest to the top of the block. */
  block: Node;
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
  const api = hoistingApi(expression, scope);
  return api === undefined ? undefined : { statement: node, block: api === "jest" ? parent.node : program };
}

/** Constants that a mock factory may read although it runs before them; Jest's Babel plugin hoists these too. */
export const isLiteralConstant = (node: Node): boolean =>
  node.type === "VariableDeclaration" &&
  node.kind === "const" &&
  node.declarations.every(({ init }) => init?.type === "Literal");
