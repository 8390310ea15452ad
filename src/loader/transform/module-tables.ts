// Reads a module's imports and exports into tables, and takes their syntax out of the code.
import type MagicString from "magic-string";
import { getOrCreate } from "../../system/values.ts";
import { syntaxRules } from "./rules.ts";
import { type Node, type NodeOf, nameOf, namesBoundBy, namesDeclaredBy } from "./syntax.ts";
import { HOST, type ImportRequest, type ModuleTables, emptyTables } from "./types.ts";

const EXPORTS = "__inquest_x";
const DEFAULT_FUNCTION = "__inquest_default";
const EXPORT_DEFAULT = /export(?:\s|\/\*[^]*?\*\/|\/\/.*)*default/y;
const FUNCTION_KEYWORD = /(?:async|function|\*|\s|\/\*[^]*?\*\/|\/\/.*)+/y;

interface ImportedName {
  request: number;
  /** Null for the namespace. */
  name: string | null;
}

const property = (name: string): string => (/^[A-Za-z_$][\w$]*$/.test(name) ? `.${name}` : `[${JSON.stringify(name)}]`);

type Source = Pick<NodeOf<"ImportDeclaration">, "source" | "attributes">;

export class ModuleLinks {
  readonly tables: ModuleTables = emptyTables();
  readonly #imported = new Map<string, ImportedName>();
  /** Each local name, with the names under which it is exported. */
  readonly #exported = new Map<string, string[]>();
  readonly #declarations = new Map<string, { statement: Node; declaration: Node }>();
  readonly #requests = new Map<string, number>();
  readonly #slots: string[] = [];
  readonly #prologue: string[] = [];

  constructor(
    private readonly edits: MagicString,
    program: NodeOf<"Program">,
  ) {
    for (const statement of program.body) {
      if (statement.type === "ImportDeclaration") this.#readImport(statement);
      else if ("source" in statement && statement.source) this.#request(statement as Source);
    }
    for (const statement of program.body) {
      if (statement.type === "ExportNamedDeclaration") this.#readNamedExport(statement);
      else if (statement.type === "ExportDefaultDeclaration") this.#readDefaultExport(statement);
      else if (statement.type === "ExportAllDeclaration") this.#readStarExport(statement);
      else this.#declare(statement, statement);
    }
  }

  #request({ source: { value: specifier }, attributes = [] }: Source): number {
    const pairs = attributes.map(({ key, value }) => [nameOf(key)!, value.value]);
    const request: ImportRequest = {
      specifier,
      names: [],
      namespaceSlots: [],
      ...(pairs.length > 0 && { attributes: Object.fromEntries(pairs) }),
      ...(syntaxRules.mockingModules.includes(specifier) && { isEarly: true }),
    };
    return getOrCreate(this.#requests, [specifier, pairs].join("\0"), () => this.tables.imports.push(request) - 1);
  }

  #blank({ start, end }: Node): void {
    this.edits.update(start, end, ";");
  }

  #declare(declaration: Node | null, statement: Node): string[] {
    const names = namesDeclaredBy(declaration);
    for (const name of names) this.#declarations.set(name, { statement, declaration: declaration! });
    return names;
  }

  #export(local: string, name: string): void {
    getOrCreate(this.#exported, local, () => []).push(name);
  }

  #takesMocking(specifier: string, name: string | null, local: string): boolean {
    const isTaken = (api: string): boolean => name === api || this.edits.original.includes(`${local}.${api}.`);
    return syntaxRules.mixedModules.includes(specifier) && Object.keys(syntaxRules.hoisting).some(isTaken);
  }

  #readImport(node: NodeOf<"ImportDeclaration">): void {
    const request = this.#request(node);
    for (const specifier of node.specifiers) {
      const name =
        specifier.type === "ImportSpecifier"
          ? nameOf(specifier.imported)!
          : specifier.type === "ImportDefaultSpecifier"
            ? "default"
            : null;
      this.#imported.set(specifier.local.name, { request, name });
      if (this.#takesMocking(node.source.value, name, specifier.local.name))
        this.tables.imports[request]!.isEarly = true;
      if (name === null) this.tables.imports[request]!.namespaceSlots.push(this.#slots.push(specifier.local.name) - 1);
    }
    this.#blank(node);
  }

  #readNamedExport(node: NodeOf<"ExportNamedDeclaration">): void {
    if (node.declaration) {
      this.edits.update(node.start, node.declaration.start, ";");
      for (const name of this.#declare(node.declaration, node)) this.#export(name, name);
      return;
    }
    for (const specifier of node.specifiers) {
      const [local, name] = [nameOf(specifier.local)!, nameOf(specifier.exported)!];
      const imported = node.source
        ? { request: this.#request(node as Source), name: local }
        : this.#imported.get(local);
      if (imported) this.tables.reexports.push([name, imported.request, imported.name]);
      else this.#export(local, name);
    }
    this.#blank(node);
  }

  #readStarExport(node: NodeOf<"ExportAllDeclaration">): void {
    const request = this.#request(node);
    if (node.exported) this.tables.reexports.push([nameOf(node.exported)!, request, null]);
    else this.tables.stars.push(request);
    this.#blank(node);
  }

  #endOf(pattern: RegExp, start: number): number {
    pattern.lastIndex = start;
    return start + pattern.exec(this.edits.original)![0].length;
  }

  #readDefaultExport(node: NodeOf<"ExportDefaultDeclaration">): void {
    const { declaration } = node;
    const keywordEnd = this.#endOf(EXPORT_DEFAULT, node.start);
    const [name] = this.#declare(declaration, node);
    if (name !== undefined || declaration.type === "FunctionDeclaration") {
      this.edits.update(node.start, keywordEnd, ";");
      this.#export(name ?? DEFAULT_FUNCTION, "default");
      if (name !== undefined) return;
      this.edits.appendLeft(this.#endOf(FUNCTION_KEYWORD, declaration.start), ` ${DEFAULT_FUNCTION}`);
      this.#declarations.set(DEFAULT_FUNCTION, { statement: node, declaration });
      this.#prologue.push(`${HOST}.nameDefault(${DEFAULT_FUNCTION});`);
      return;
    }
    this.tables.exports.push("default");
    this.edits.update(node.start, keywordEnd, `;${EXPORTS}.default=`);
    // An unnamed function or class takes its name from the property.
    if (/^(?:Class|Function|Arrow)/.test(declaration.type)) {
      this.edits
        .prependRight(declaration.start, "({default:")
        .appendLeft(declaration.end, "}).default")
        .appendLeft(node.end, ";");
    }
  }

  /** The expression that reads an imported name, or nothing if the name is a variable as it stands. */
  read(local: string): string | undefined {
    const { request: index, name } = this.#imported.get(local)!;
    if (name === null) return undefined;
    const request = this.tables.imports[index]!;
    if (!request.names.includes(name)) request.names.push(name);
    const slot = (request[name === "default" ? "defaultSlot" : "namedSlot"] ??=
      this.#slots.push(`__inquest_i${this.#slots.length}`) - 1);
    return this.#slots[slot] + property(name);
  }

  /** Sets an export as soon as its variable has a value, since the next declarator may lead to code that reads it. */
  #setAfterDeclaration(local: string, name: string): void {
    const { statement, declaration } = this.#declarations.get(local)!;
    const assignment = `${EXPORTS}${property(name)}=${local}`;
    const takesPatterns = declaration.type === "VariableDeclaration" && !declaration.kind.endsWith("using");
    const declarators = takesPatterns ? declaration.declarations.slice(0, -1) : [];
    const declarator = declarators.find(({ id }) => namesBoundBy(id).includes(local));
    if (declarator) this.edits.appendLeft(declarator.end, `,{}=(${assignment},0)`);
    else this.edits.appendLeft(statement.end, `;${assignment};`);
  }

  #noteUnreadNames(): void {
    for (const { request: index, name } of this.#imported.values()) {
      const request = this.tables.imports[index]!;
      if (name !== null && !request.names.includes(name)) (request.unreadNames ??= []).push(name);
    }
  }

  /**
   * The code that declares the exports and receives the imports. An export that never changes is a plain
   * property, set once after its declaration; only the others cost a getter.
   */
  prologue(reassigned: Set<string>): string {
    const { tables } = this;
    const fields = tables.exports.map((name) => `${name}:void 0`);
    this.#noteUnreadNames();
    for (const [local, names] of this.#exported) {
      const declaration = reassigned.has(local) ? undefined : this.#declarations.get(local)?.declaration;
      for (const name of names) {
        tables.exports.push(name);
        if (name !== names[0]) (tables.aliases ??= []).push([name, names[0]!]);
        if (!declaration || name === "__proto__") {
          tables.mutableExports.push(name);
          this.#prologue.push(`${HOST}.exportLive(${EXPORTS},${JSON.stringify(name)},()=>${local});`);
          continue;
        }
        const isFunction = declaration.type === "FunctionDeclaration";
        fields.push(`${JSON.stringify(name)}:${isFunction ? local : "void 0"}`);
        if (!isFunction) this.#setAfterDeclaration(local, name);
        if (declaration.type === "VariableDeclaration" && declaration.kind === "var")
          (tables.varExports ??= []).push(name);
      }
    }
    const variables = this.#slots.length > 0 ? `let ${this.#slots.join()};` : "";
    const cases = this.#slots.map((variable, slot) => `case ${slot}:return ${variable}=__inquest_v;`).join("");
    const receive = cases === "" ? "" : `,(__inquest_s,__inquest_v)=>{switch(__inquest_s){${cases}}}`;
    return `${variables}const ${EXPORTS}={${fields.join()}};${this.#prologue.join("")}yield ${HOST}.declare(${EXPORTS}${receive});`;
  }
}
