// Parsing, and walking a tree while knowing which names are in scope.
import type * as Oxc from "oxc-parser";
import { boot } from "../../system/bundles.ts";
import { lazy } from "../../system/values.ts";

export type Node = Oxc.Node;
export type NodeOf<Type extends Node["type"]> = Extract<Node, { type: Type }>;

const oxc = lazy(() => boot.requireOwn<typeof Oxc>("oxc-parser"));

export class ParseError extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

export function throwFirstError(
  errors: { severity: string; message: string; helpMessage: string | null; labels: { start: number }[] }[],
  toOffset = (start: number): number => start,
): void {
  const error = errors.find(({ severity }) => severity === "Error");
  if (error)
    throw new ParseError(
      [error.message, error.helpMessage].filter(Boolean).join("\n"),
      toOffset(error.labels.at(-1)?.start ?? 0),
    );
}

export function parse(file: string, code: string, options: Oxc.ParserOptions): Oxc.ParseResult {
  const result = oxc().parseSync(file, code, options);
  if (result.errors.length > 0 && options.sourceType === "unambiguous") {
    // Such as a top-level `return`.
    const asCommonJs = oxc().parseSync(file, code, { ...options, sourceType: "commonjs" });
    if (asCommonJs.errors.length === 0) return asCommonJs;
  }
  throwFirstError(result.errors);
  return result;
}

export function positionAt(code: string, offset: number): { line: number; column: number } {
  let [line, lineStart] = [1, 0];
  for (let end = code.indexOf("\n"); end >= 0 && end < offset; end = code.indexOf("\n", end + 1))
    [line, lineStart] = [line + 1, end + 1];
  return { line, column: offset - lineStart + 1 };
}

export function forEachChild(node: Node, visit: (child: Node, key: string) => void): void {
  for (const key of oxc().visitorKeys[node.type] ?? []) {
    const value = (node as unknown as Record<string, Node | (Node | null)[] | null>)[key];
    if (Array.isArray(value)) {
      for (const child of value) if (child) visit(child, key);
    } else if (value) visit(value, key);
  }
}

export function someNode(root: Node, test: (node: Node) => boolean): boolean {
  let found = test(root);
  if (!found) forEachChild(root, (child) => (found ||= someNode(child, test)));
  return found;
}

export const isFunction = (node: Node): node is Oxc.Function | Oxc.ArrowFunctionExpression =>
  node.type === "FunctionDeclaration" || node.type === "FunctionExpression" || node.type === "ArrowFunctionExpression";

export function namesDeclaredBy(node: Node | null): string[] {
  if (node?.type === "VariableDeclaration") return node.declarations.flatMap(({ id }) => namesBoundBy(id));
  return node?.type === "FunctionDeclaration" || node?.type === "ClassDeclaration" ? namesBoundBy(node.id) : [];
}

export function namesBoundBy(pattern: Node | null): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "ObjectPattern":
      return pattern.properties.flatMap((property) =>
        namesBoundBy(property.type === "Property" ? property.value : property),
      );
    case "ArrayPattern":
      return pattern.elements.flatMap(namesBoundBy);
    case "RestElement":
      return namesBoundBy(pattern.argument);
    case "AssignmentPattern":
      return namesBoundBy(pattern.left);
    case "TSParameterProperty":
      return namesBoundBy(pattern.parameter);
    default:
      return [];
  }
}

/** A name's declaration: an import, a declarator, a function, a class or a parameter. */
export interface Binding {
  node: Node;
  scope: Scope;
}

export class Scope {
  readonly bindings = new Map<string, Binding>();

  constructor(readonly parent?: Scope) {}

  lookup(name: string): Binding | undefined {
    return this.bindings.get(name) ?? this.parent?.lookup(name);
  }

  declare(pattern: Node | null, node: Node): void {
    for (const name of namesBoundBy(pattern)) this.bindings.set(name, { node, scope: this });
  }

  declareStatement(node: Node | null): void {
    if (!node || ("declare" in node && node.declare)) return;
    if (node.type === "VariableDeclaration")
      for (const declarator of node.declarations) this.declare(declarator.id, declarator);
    else if (node.type === "FunctionDeclaration" || node.type === "ClassDeclaration") this.declare(node.id, node);
    else if (node.type === "ImportDeclaration") for (const { local } of node.specifiers) this.declare(local, node);
    else if (node.type === "TSImportEqualsDeclaration") this.declare(node.id, node);
    else if (node.type === "ExportNamedDeclaration" || node.type === "ExportDefaultDeclaration")
      this.declareStatement(node.declaration);
  }

  /** `var` belongs to the function, however deep in its blocks it stands. */
  declareVars(node: Node): void {
    forEachChild(node, (child) => {
      if (child.type === "VariableDeclaration" && child.kind === "var") this.declareStatement(child);
      else if (child.type !== "ExpressionStatement" && /Statement$|^SwitchCase$|^CatchClause$/.test(child.type))
        this.declareVars(child);
    });
  }
}

function scopeFor(node: Node, parent: Node | undefined, outer: Scope): Scope {
  let scope: Scope;
  switch (node.type) {
    case "Program":
    case "BlockStatement":
    case "StaticBlock":
    case "TSModuleBlock":
      scope = new Scope(outer);
      if (node.type !== "BlockStatement" || isFunction(parent!)) scope.declareVars(node);
      for (const statement of node.body) scope.declareStatement(statement);
      return scope;
    case "FunctionDeclaration":
    case "FunctionExpression":
    case "ArrowFunctionExpression":
      scope = new Scope(outer);
      if (node.type === "FunctionExpression") scope.declare(node.id, node);
      for (const parameter of node.params) scope.declare(parameter, parameter);
      return scope;
    case "ClassExpression":
    case "CatchClause":
      scope = new Scope(outer);
      scope.declare(node.type === "CatchClause" ? node.param : node.id, node);
      return scope;
    case "ForStatement":
    case "ForInStatement":
    case "ForOfStatement":
      scope = new Scope(outer);
      scope.declareStatement(node.type === "ForStatement" ? node.init : node.left);
      return scope;
    case "SwitchStatement":
      scope = new Scope(outer);
      for (const statement of node.cases.flatMap(({ consequent }) => consequent)) scope.declareStatement(statement);
      return scope;
    default:
      return outer;
  }
}

export interface Visit {
  node: Node;
  parent: Visit | undefined;
  /** The parent's property that holds the node. */
  key: string;
  scope: Scope;
}

/** Visits parents first. `enter` returns false to skip a node's children. */
export function walk(program: Node, enter: (visit: Visit) => boolean | void): void {
  const descend = (node: Node, key: string, parent: Visit | undefined, outer: Scope): void => {
    const visit = { node, parent, key, scope: scopeFor(node, parent?.node, outer) };
    if (enter(visit) === false) return;
    forEachChild(node, (child, childKey) =>
      descend(child, childKey, visit, childKey === "discriminant" ? outer : visit.scope),
    );
  };
  descend(program, "", undefined, new Scope());
}

/** Looks through parentheses and through syntax that only concerns types. */
export function unwrapped(node: Node): Node {
  const isWrapper =
    /^(?:ParenthesizedExpression|TS(?:As|Satisfies|NonNull|Instantiation)Expression|TSTypeAssertion)$/.test(node.type);
  return isWrapper ? unwrapped((node as Oxc.ParenthesizedExpression).expression) : node;
}

export function stringValue(node: Node | undefined): string | undefined {
  if (node?.type === "TemplateLiteral" && node.expressions.length === 0)
    return node.quasis[0]!.value.cooked ?? undefined;
  return node?.type === "Literal" && typeof node.value === "string" ? node.value : undefined;
}

export const nameOf = (node: Node): string | undefined => (node.type === "Identifier" ? node.name : stringValue(node));
