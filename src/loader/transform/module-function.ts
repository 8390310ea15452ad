// Turns a module into a function, which is compiled once and can then be called afresh for each test file.
import MagicString from "magic-string";
import { type Hoisted, hoistedAt, hoistingRuleOf, isLiteralConstant, mayHoist } from "./hoist.ts";
import { ModuleLinks } from "./module-tables.ts";
import { mayMock } from "./rules.ts";
import { startsStatement } from "./statements.ts";
import { type Node, type NodeOf, type Visit, isFunction, nameOf, namesBoundBy, stringValue, walk } from "./syntax.ts";
import { HOST, type Transformed } from "./types.ts";

const COMMONJS_NAMES = new Set(["require", "module", "exports", "__filename", "__dirname"]);

function isReference({ parent, key }: Visit): boolean {
  const isName = key === "property" || key === "key";
  return isName ? "computed" in parent!.node && parent!.node.computed === true : key !== "label";
}

const ancestor = (visit: Visit | undefined, test: (node: Node) => boolean): Visit | undefined =>
  visit && (test(visit.node) ? visit : ancestor(visit.parent, test));

function isAssigned({ parent, key }: Visit): boolean {
  switch (parent!.node.type) {
    case "AssignmentExpression":
    case "AssignmentPattern":
    case "ForInStatement":
    case "ForOfStatement":
      return key === "left";
    case "Property":
      return key === "value" && parent!.parent!.node.type === "ObjectPattern";
    default:
      return /^(?:UpdateExpression|ArrayPattern|RestElement)$/.test(parent!.node.type);
  }
}

const isInOwnFunction = (visit: Visit): boolean =>
  ancestor(visit, (node) => isFunction(node) && node.type !== "ArrowFunctionExpression") !== undefined;

export interface RewriteRules {
  isModule: boolean;
  /** An ES module gets `require` and its kin. */
  lendsCommonJs: boolean;
  hoists: boolean;
}

class ModuleRewriter {
  readonly edits: MagicString;
  readonly #links: ModuleLinks | undefined;
  readonly #requests = new Set<string>();
  readonly #reassigned = new Set<string>();
  readonly #declaredVars = new Set<string>();
  readonly #commonJsNames = new Set<string>();
  readonly #hoisted: Hoisted[] = [];
  readonly #mayHoist: boolean;
  #hasComputedRequests = false;
  #isAsync = false;

  constructor(
    code: string,
    private readonly program: NodeOf<"Program">,
    private readonly rules: RewriteRules,
  ) {
    this.edits = new MagicString(code);
    if (code.startsWith("#!")) this.edits.update(0, 2, "//");
    this.#links = rules.isModule ? new ModuleLinks(this.edits, program) : undefined;
    this.#mayHoist = rules.hoists && mayHoist(code);
  }

  #noteRequest(argument: Node | undefined): void {
    const specifier = stringValue(argument);
    if (specifier === undefined) this.#hasComputedRequests = true;
    else this.#requests.add(specifier);
  }

  #replacementFor(name: string, declaration: Node | undefined, visit: Visit): string | undefined {
    // A module has no `arguments`, though the function that it becomes has.
    if (name === "arguments" && this.#links && !isInOwnFunction(visit)) return "__inquest_arguments";
    if (declaration?.type !== "ImportDeclaration") return undefined;
    const read = this.#links!.read(name);
    return isAssigned(visit) ? `${HOST}.readOnly(()=>${read ?? name}).value` : read;
  }

  #visitIdentifier(node: Node & { name: string }, visit: Visit): void {
    const binding = visit.scope.lookup(node.name);
    if (!binding && COMMONJS_NAMES.has(node.name)) this.#commonJsNames.add(node.name);
    const read = this.#replacementFor(node.name, binding?.node, visit);
    if (read === undefined) return;
    const parent = visit.parent!.node;
    const holder = parent.type === "AssignmentPattern" && visit.key === "left" ? visit.parent!.parent!.node : parent;
    if (holder.type === "Property" && holder.shorthand)
      return void this.edits.update(node.start, node.end, `${node.name}:${read}`);
    if (visit.key !== "tag" && !(visit.key === "callee" && parent.type === "CallExpression"))
      return void this.edits.update(node.start, node.end, read);
    // V8 places such a call at its parenthesis. Taking that along maps it back to the name.
    const parenthesis = this.edits.original[node.end] === "(" ? "(" : "";
    this.edits.update(
      node.start,
      node.end + parenthesis.length,
      `${startsStatement(visit) ? ";" : ""}(0,${read})${parenthesis}`,
    );
  }

  #visitCall(node: NodeOf<"CallExpression">, { scope }: Visit): void {
    const [first] = node.arguments;
    const method = nameOf(node.callee.type === "MemberExpression" ? node.callee.property : node.callee);
    if (/^(?:require|(?:require|import)(?:Actual|Mock))$/.test(method ?? "")) this.#noteRequest(first);
    const namesModule =
      first?.type === "ImportExpression" &&
      (hoistingRuleOf(node, scope) !== undefined || method === "doMock" || method === "doUnmock");
    if (!namesModule) return;
    // `vi.mock(import("./x"))` only names the module.
    this.edits.update(first.start, first.start + "import".length, "");
    node.arguments[0] = first.source;
  }

  #visit(visit: Visit): boolean {
    const { node } = visit;
    const hoisted = this.#mayHoist && hoistedAt(visit, this.program);
    if (hoisted) this.#hoisted.push(hoisted);
    switch (node.type) {
      case "ImportDeclaration":
      case "ExportAllDeclaration":
      case "ExportSpecifier":
        return false;
      case "Identifier":
        if (isReference(visit)) this.#visitIdentifier(node, visit);
        break;
      case "MetaProperty":
        if (node.meta.name === "import") this.edits.update(node.start, node.end, `${HOST}.meta`);
        return false;
      case "ImportExpression":
        this.edits.update(node.start, node.start + "import".length, `${this.#hostFor(visit)}.import`);
        this.#noteRequest(node.source);
        break;
      case "CallExpression":
        this.#visitCall(node, visit);
        break;
      case "UpdateExpression":
        this.#noteAssigned(node.argument);
        break;
      case "AssignmentExpression":
      case "ForInStatement":
        this.#noteAssigned(node.left);
        break;
      case "ForOfStatement":
        this.#noteAssigned(node.left);
        this.#isAsync ||= node.await && !ancestor(visit, isFunction);
        break;
      case "AwaitExpression":
        this.#isAsync ||= !ancestor(visit, isFunction);
        break;
      case "VariableDeclaration":
        this.#visitDeclaration(node, visit);
        break;
    }
    return true;
  }

  /** The text of a project's function may be sent to a worker or a page, whose own `import()` must then serve. */
  #hostFor(visit: Visit): string {
    if (!this.rules.hoists || !ancestor(visit, isFunction)) return HOST;
    const host = `(__inquest_s=>typeof ${HOST}=="object"?${HOST}:{import:(s)=>import(s)})()`;
    return startsStatement(visit) ? `;${host}` : host;
  }

  #noteAssigned(target: Node): void {
    for (const name of namesBoundBy(target)) this.#reassigned.add(name);
  }

  #visitDeclaration(node: NodeOf<"VariableDeclaration">, visit: Visit): void {
    if ((node.kind !== "var" && node.kind !== "await using") || ancestor(visit, isFunction)) return;
    this.#isAsync ||= node.kind === "await using";
    // Declaring a `var` again assigns to it.
    for (const name of node.declarations.flatMap(({ id }) => namesBoundBy(id)))
      (this.#declaredVars.has(name) ? this.#reassigned : this.#declaredVars).add(name);
  }

  /** Moves statements to the top of their block, past its directives. Returns where the top ends. */
  #hoist(block: Node, hoisted: Hoisted[]): Node | undefined {
    const body = (block as NodeOf<"BlockStatement">).body.filter(
      (statement) => !("directive" in statement && statement.directive),
    );
    const providesApi = ({ start, end }: Node): boolean => {
      const required = /require\(["']([^"']+)/.exec(this.edits.original.slice(start, end))?.[1];
      return !this.#links && mayMock(required ?? "");
    };
    const takesConstants = block === this.program && hoisted.some(({ rule }) => rule.takesConstants);
    const moved = [
      ...body.filter((statement) => providesApi(statement) || (takesConstants && isLiteralConstant(statement))),
      ...hoisted.map(({ statement }) => statement),
    ];
    const ordered = [...new Set(moved)];
    let inPlace = 0;
    while (ordered[inPlace] && ordered[inPlace] === body[inPlace]) inPlace++;
    for (const statement of ordered.slice(inPlace)) {
      this.edits
        .appendLeft(statement.end, ";")
        .prependRight(statement.start, ";")
        .move(statement.start, statement.end, body[inPlace]!.start);
      // Something must stay behind, or the neighbours could run together.
      this.edits.appendLeft(statement.start, ";");
    }
    return ordered.at(-1);
  }

  run(): Omit<Transformed, "code"> {
    walk(this.program, (visit) => this.#visit(visit));
    const prologue = this.#links?.prologue(this.#reassigned);
    for (const block of new Set(this.#hoisted.map((each) => each.block))) {
      const last = this.#hoist(
        block,
        this.#hoisted.filter((each) => each.block === block),
      )!;
      if (block !== this.program || !this.#links) continue;
      this.edits.appendLeft(last.end, ";yield;");
      this.#links.tables.hasHoistedCalls = true;
    }
    if (prologue !== undefined) {
      if (this.#isAsync) this.#links!.tables.isAsync = true;
      const names = this.rules.lendsCommonJs ? [...this.#commonJsNames] : [];
      const commonJs = names.length > 0 ? `let{${names.join()}}=${HOST}.commonJs();` : "";
      this.edits
        .prepend(`(${this.#isAsync ? "async " : ""}function*(${HOST}){"use strict";${commonJs}${prologue}\n`)
        .append("\n})");
    }
    return {
      tables: this.#links?.tables,
      requests: [...this.#requests],
      hasComputedRequests: this.#hasComputedRequests,
    };
  }
}

export function toModuleFunction(
  code: string,
  program: NodeOf<"Program">,
  rules: RewriteRules,
): Omit<Transformed, "code"> & { edits: MagicString } {
  const rewriter = new ModuleRewriter(code, program, rules);
  return { ...rewriter.run(), edits: rewriter.edits };
}
