// Tells modules whose evaluation can neither be noticed nor fail, and gives the same result at any time.
import type { Class } from "oxc-parser";
import { type Node, type NodeOf, namesDeclaredBy } from "./syntax.ts";

const GLOBAL_VALUE = /^(?:undefined|NaN|Infinity)$/;

class TopLevel {
  /** The constants and classes that have their value by now. */
  readonly #ready = new Map<string, "class" | "value">();

  /** `declared` tells the module's own names, wherever they stand, from globals. */
  constructor(private readonly declared: Set<string>) {}

  #isGlobal(node: Node, name: RegExp): boolean {
    return node.type === "Identifier" && name.test(node.name) && !this.declared.has(node.name);
  }

  #isNumber(node: Node): boolean {
    if (node.type === "Literal") return typeof node.value === "number";
    if (node.type === "UnaryExpression") return /^[-+~]$/.test(node.operator) && this.#isNumber(node.argument);
    const isArithmetic = node.type === "BinaryExpression" && !node.operator.startsWith("in");
    return isArithmetic && this.#isNumber(node.left) && this.#isNumber(node.right);
  }

  #isClass({ superClass, body }: Class): boolean {
    // A global could be a test's stub by the time that the module runs.
    const hasSafeBase =
      !superClass || (superClass.type === "Identifier" && this.#ready.get(superClass.name) === "class");
    const isInert = (member: Node): boolean => {
      if (member.type === "MethodDefinition") return !member.computed;
      return (
        member.type === "PropertyDefinition" && !member.computed && (!member.static || this.#isValue(member.value))
      );
    };
    return hasSafeBase && body.body.every(isInert);
  }

  #isValue(node: Node | null): boolean {
    switch (node?.type) {
      case undefined:
      case "Literal":
      case "FunctionExpression":
      case "ArrowFunctionExpression":
        return true;
      case "Identifier":
        return this.#ready.has(node.name) || this.#isGlobal(node, GLOBAL_VALUE);
      case "TemplateLiteral":
        return node.expressions.length === 0;
      case "ArrayExpression":
        return node.elements.every((element) => this.#isValue(element));
      case "ObjectExpression":
        return node.properties.every((each) => each.type === "Property" && !each.computed && this.#isValue(each.value));
      case "ClassExpression":
        return this.#isClass(node);

      default:
        return this.#isNumber(node!);
    }
  }

  #areVariables({ kind, declarations }: NodeOf<"VariableDeclaration">): boolean {
    return declarations.every(({ id, init }) => {
      if (kind.endsWith("using") || id.type !== "Identifier" || !this.#isValue(init)) return false;
      return this.#ready.set(id.name, kind === "const" && init?.type === "ClassExpression" ? "class" : "value");
    });
  }

  hoist(node: Node | null): void {
    if (node?.type === "FunctionDeclaration" && node.id) this.#ready.set(node.id.name, "value");
  }

  isInert(node: Node | null): boolean {
    switch (node?.type) {
      case undefined:
      case "ImportDeclaration":
      case "ExportAllDeclaration":
      case "FunctionDeclaration":
      case "EmptyStatement":
        return true;
      case "ExpressionStatement":
        return node.expression.type === "Literal";
      case "VariableDeclaration":
        return this.#areVariables(node);
      case "ClassDeclaration":
        return this.#isClass(node) && Boolean(this.#ready.set(node.id?.name ?? "", "class"));
      default:
        return this.#isValue(node);
    }
  }
}

const namesOf = (node: Node | null): string[] =>
  node?.type === "ImportDeclaration" ? node.specifiers.map(({ local }) => local.name) : namesDeclaredBy(node);

/** Whether the module's own statements only declare. What it imports is judged apart. */
export function isInert(program: NodeOf<"Program">): boolean {
  const statements = program.body.map((node): Node | null => ("declaration" in node ? node.declaration : node));
  const topLevel = new TopLevel(new Set(statements.flatMap(namesOf)));
  for (const statement of statements) topLevel.hoist(statement);
  return statements.every((statement) => topLevel.isInert(statement));
}
