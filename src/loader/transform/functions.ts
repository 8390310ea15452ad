// Splits a compiled module into its outline and its functions, each with a fingerprint that layout does not change.
import { crc32 } from "node:zlib";
import { type Node, isFunction, parse } from "./syntax.ts";
import type { FunctionTable, TransformOptions, Transformed } from "./types.ts";

/** The module's outline, or the body of one function without the bodies in it. */
export interface Unit {
  /** Covers its own syntax, that of the units around it, and its place among them. */
  id: number;
  /** Unset for the outline. */
  parent: Unit | undefined;
  /** Of the whole function. */
  start: number;
  end: number;
  /** Where a call can be noted. It is negative where an expression follows, and not a statement. */
  entry: number;
  /** It is an argument, so its first and last line are also those of the code around it. */
  isCallback: boolean;
  /** Where each piece of its syntax starts and ends, in order. */
  boundaries: number[];
}

const LAYOUT = new Set(["type", "start", "end", "raw", "hashbang"]);
/** What an assertion's site and React's development build say about a place, and never act on. */
const PLACE_IN_SITE = /"(?:line|column|margin)":\d+/g;
const PLACE_IN_ELEMENT = /^(?:line|column)Number$/;
/** Node finds the names of CommonJS by reading it, wherever they stand. */
const NAMED_EXPORT =
  /\bexports\s*(?:\.\s*[\w$]+|\[[^\]]*\])?\s*=(?!=)|defineProperty\(\s*(?:module\.)?exports\s*,[^,]*/g;

type Body = Extract<Node, { type: "BlockStatement" }>;

const isDirective = (node: Node): boolean => "directive" in node && typeof node.directive === "string";

const isPlaceOfElement = (node: Node): boolean =>
  node.type === "ObjectExpression" &&
  node.properties.length === 3 &&
  node.properties.every(
    (each, index) =>
      each.type === "Property" &&
      each.key.type === "Identifier" &&
      (index === 0 ? each.key.name === "fileName" : PLACE_IN_ELEMENT.test(each.key.name)),
  );

/** The names of assertions' variables are counted through the file. */
const withoutCounts = (text: string): string => (text.includes("__inquest_t") ? text.replace(/\d+/g, "") : text);

class Splitter {
  readonly units: Unit[] = [];

  constructor(
    private readonly file: string,
    /** The function that an ES module has become, which belongs to the outline. */
    private readonly wrapper: Node | undefined,
  ) {}

  /** The checkout may move. */
  #spelled(text: string): string {
    if (text.startsWith("__inquest_t")) return withoutCounts(text);
    if (text.length < this.file.length) return text;
    const inSite = JSON.stringify(this.file).slice(1, -1);
    const portable = text.replaceAll(inSite, "").replaceAll(this.file, "");
    return text.startsWith('{"file":') ? portable.replace(PLACE_IN_SITE, "") : portable;
  }

  add(syntax: Node, seed: string, place: Omit<Unit, "id" | "boundaries">): void {
    const unit: Unit = { ...place, id: 0, boundaries: [] };
    const inner: [function: Node, isCallback: boolean][] = [];
    let text = seed;
    const visit = (value: unknown, key: string): void => {
      if (typeof value !== "object" || value === null || value instanceof RegExp) {
        const spelled = typeof value === "string" ? this.#spelled(value) : String(value);
        return void (text += `${typeof value}${spelled.length} ${spelled}`);
      }
      const node = value as Node;
      if (Array.isArray(value)) {
        text += value.length;
        return value.forEach((each) => visit(each, key));
      }
      if (node.start !== undefined) unit.boundaries.push(node.start, node.end);
      if (isPlaceOfElement(node)) return;
      const isOwnUnit = isFunction(node) && node !== this.wrapper;
      if (isOwnUnit) inner.push([node, key === "arguments"]);
      text += `(${node.type}`;
      for (const [name, each] of Object.entries(node)) {
        if (isOwnUnit && name === "body")
          visit(((each as Body).body as Node[] | undefined)?.filter?.(isDirective), name);
        // A tag sees the raw text of a template.
        else if (
          !LAYOUT.has(name) ||
          node.type === undefined ||
          (name === "raw" && node.type === "Literal" && "regex" in node)
        )
          visit(each, name);
      }
      text += ")";
    };
    visit(syntax, "");
    unit.id = crc32(text);
    unit.boundaries = [...new Set(unit.boundaries)].toSorted((a, b) => a - b);
    this.units.push(unit);
    for (const [index, [node, isCallback]] of inner.entries()) {
      const body = (node as Node & { body: Node }).body;
      const entry =
        body.type === "BlockStatement" ? (body.body.findLast(isDirective)?.end ?? body.start + 1) : -body.start;
      this.add(body, `${unit.id} ${index}`, { parent: unit, start: node.start, end: node.end, entry, isCallback });
    }
  }
}

/** The outline comes first. */
export function unitsOf({ code, tables }: Transformed, { file }: Pick<TransformOptions, "file">): Unit[] {
  const { program } = parse(file, code, { lang: "js", sourceType: "commonjs", preserveParens: false });
  const first = program.body[0];
  const wrapper = tables && first?.type === "ExpressionStatement" ? first.expression : undefined;
  // An edit may use the same names in another order.
  const imports = tables?.imports.map(({ names, ...rest }) => ({ ...rest, names: names.toSorted() }));
  const seed = JSON.stringify(tables ? { ...tables, imports } : [...new Set(code.match(NAMED_EXPORT))]);
  const splitter = new Splitter(file, wrapper);
  splitter.add(program, seed, { parent: undefined, start: 0, end: code.length, entry: 0, isCallback: false });
  return splitter.units;
}

/** Gives nothing for code that cannot be split, which then counts by its whole text. */
export function functionTableOf(transformed: Transformed, options: TransformOptions): FunctionTable | undefined {
  try {
    const units = unitsOf(transformed, options);
    return { ids: units.map(({ id }) => id), entries: units.map(({ entry }) => entry) };
  } catch {
    return undefined;
  }
}
