// Makes an expression record the values of its parts, without changing what it does.
import type MagicString from "magic-string";
import { RUNTIME, type Term, type TermHook, type TermKind } from "../../explain/assertion-site.ts";
import { type Node, type NodeOf, type Scope, forEachChild, isFunction, unwrapped } from "./syntax.ts";

const COMPARISONS = new Set(["===", "!==", "==", "!=", "<", "<=", ">", ">=", "in", "instanceof"]);
const CONSTANTS = new Set(["undefined", "NaN", "Infinity"]);
const EFFECTS = /^(?:Call|New|Await|Yield|Assignment|Update|TaggedTemplate)Expression$/;
/** Calls so common in assertions, and so harmless, that no value needs copying for them. */
const PURE_CALLS =
  /^(?:equal|matches|includes|has|startsWith|endsWith|indexOf|isArray|isNaN|isInteger|isFinite|is|abs|keys|join|trim|at)$/;

/** Calls that hand back what was stored, so that a promise from them may be asserted to exist. */
const LOOKUPS = /^(?:get|at|find|findLast|pop|shift|deref|peek)$/;
const SEARCHES = /^(?:find(?:Last)?(?:Index)?|filter)$/;

function calledName(node: Node): string {
  const callee = node.type === "CallExpression" ? unwrapped(node.callee) : undefined;
  const name = callee?.type === "MemberExpression" ? callee.property : callee;
  return name?.type === "Identifier" ? name.name : "";
}

/** The offset at which the last effect of an expression takes place. */
function endOfLastEffect(node: Node): number {
  const isEffect = EFFECTS.test(node.type)
    ? !PURE_CALLS.test(calledName(node))
    : node.type === "UnaryExpression" && node.operator === "delete";
  if (isEffect) return node.end;
  let end = 0;
  if (!isFunction(node)) forEachChild(node, (child) => (end = Math.max(end, endOfLastEffect(child))));
  return end;
}

function hasOptionalLink(link: Node): boolean {
  const node = link.type === "TSNonNullExpression" ? link.expression : link;
  if (node.type === "MemberExpression") return node.optional || hasOptionalLink(node.object);
  return node.type === "CallExpression" && (node.optional || hasOptionalLink(node.callee));
}

const mayBeUnawaited = (node: Node): boolean => node.type === "CallExpression" && !LOOKUPS.test(calledName(node));

/** Whether a call's first argument is a test of elements that is worth watching. */
function testsElements(call: NodeOf<"CallExpression">): boolean {
  const [name, callback] = [calledName(call), call.arguments[0] && unwrapped(call.arguments[0])];
  if (!callback || callback.type === "SpreadElement") return false;
  return name === "every" || name === "some" || (SEARCHES.test(name) && isFunction(callback) && callback.async);
}

export interface RecordingRules {
  /** Values that a later call might change are copied first. */
  copies: boolean;
  /** Terms that would be truthy by mistake are noticed. */
  doubts: boolean;
}

export class TermRecorder {
  /** V8 would quote a recording variable in an error such as "x.y is not a function". */
  mayBeQuoted = false;
  #slots = 0;
  readonly #doubts = new Map<Node, TermHook>();
  readonly #lastEffect: number;

  constructor(
    private readonly edits: MagicString,
    private readonly scope: Scope,
    private readonly variable: string,
    private readonly root: Node,
    private readonly rules: RecordingRules,
  ) {
    this.#lastEffect = endOfLastEffect(root);
  }

  #term(node: Node, kind: TermKind, children: Term[] = []): Term {
    return { kind, start: node.start - this.root.start, end: node.end - this.root.start, children };
  }

  /** Gives a term a slot, and returns the text to put around its expression. */
  #brackets(term: Term, node: Node, hooks: TermHook[] = [], detail = ""): [before: string, after: string] {
    term.slot = this.#slots++;
    const holdsNewValue = term.kind !== "name" && term.kind !== "member" && term.kind !== "call";
    if (!holdsNewValue && node.end < this.#lastEffect) term.mayChange = true;
    const doubt = this.#doubts.get(node);
    const all = [...hooks, ...(term.mayChange && this.rules.copies ? ["keep"] : []), ...(doubt ? [doubt] : [])];
    const place = `${this.variable}[${term.slot}]`;
    if (all.length === 0) return [`(${place}=(`, "))"];
    const calls = all.map((hook) => `${RUNTIME}.${hook}(${this.variable},${term.slot}${detail})`);
    return [`(${place}=(${place}=(`, `),${calls.join()},${place}))`];
  }

  #wrap(outer: Node, [before, after]: [string, string], prelude = ""): void {
    this.edits.prependRight(outer.start, before + prelude).appendLeft(outer.end, after);
  }

  /** Notes the parts of a condition that count only as truthy or falsy, and might be truthy by mistake. */
  #findDoubts(outer: Node): void {
    const chain = unwrapped(outer);
    const node = chain.type === "ChainExpression" ? chain.expression : chain;
    if (node.type === "LogicalExpression") for (const side of [node.left, node.right]) this.#findDoubts(side);
    else if (node.type === "UnaryExpression" && node.operator === "!") this.#findDoubts(node.argument);
    else if (node.type === "BinaryExpression" && node.operator.startsWith("!=")) {
      if (node.right.type === "Literal" && node.right.value !== null) this.#findDoubts(node.left);
    } else if (isFunction(node)) this.#doubts.set(chain, "doubtFunction");
    else if (mayBeUnawaited(node)) this.#doubts.set(chain, "doubtPromise");
    else if (node.type === "CallExpression" && node.callee.type === "MemberExpression")
      this.#doubts.set(chain, "doubtLookup");
    else if (node.type === "Identifier") {
      const declaration = this.scope.lookup(node.name)?.node;
      const init = declaration?.type === "VariableDeclarator" && declaration.init;
      if (init && mayBeUnawaited(unwrapped(init))) this.#doubts.set(chain, "doubtAnswer");
    }
  }

  recordCondition(condition: Node): Term {
    if (this.rules.doubts) this.#findDoubts(condition);
    return this.record(condition);
  }

  /** Records a value without its parts. */
  recordWhole(node: Node, hooks?: TermHook[], detail?: string): Term {
    const term = this.#term(node, "literal");
    this.#wrap(node, this.#brackets(term, node, hooks, detail));
    return term;
  }

  /** `canWrap` is false within an optional chain, which parentheses would cut in two. */
  record(outer: Node, canWrap = true): Term {
    const node = unwrapped(outer);
    const prelude: string[] = [];
    const term = this.#describe(
      node.type === "ChainExpression" ? unwrapped(node.expression) : node,
      canWrap ? prelude : undefined,
    );
    Object.assign(term, { start: node.start - this.root.start, end: node.end - this.root.start });
    const isLookup = this.#doubts.get(node) === "doubtLookup";
    const method = isLookup
      ? `,${term.children[0]?.slot},"${calledName(node.type === "ChainExpression" ? node.expression : node)}"`
      : "";
    if (canWrap) this.#wrap(outer, this.#brackets(term, node, [], method), prelude.join(""));
    return term;
  }

  /** The object of a member expression. */
  #receiver(member: NodeOf<"MemberExpression">, prelude: string[] | undefined): Term {
    const object = unwrapped(member.object);
    const isGlobal = object.type === "Identifier" && !this.scope.lookup(object.name);
    if (object.type === "Super" || object.type === "MetaProperty" || isGlobal) return this.#term(object, "literal");
    if (object.type !== "Identifier" || !prelude) {
      this.mayBeQuoted = true;
      return this.record(member.object, member.optional || !hasOptionalLink(member.object));
    }
    // Reading a variable twice is harmless, and keeps its name in V8's "x.y is not a function".
    const term = this.#term(object, "name");
    prelude.push(`${this.#brackets(term, object).join(object.name)},`);
    return term;
  }

  #list(nodes: (Node | null)[]): Term[] {
    return nodes.flatMap((node) => {
      if (!node) return [];
      if (isFunction(unwrapped(node))) return [this.#term(node, "literal")];
      this.mayBeQuoted ||= node.type === "SpreadElement";
      return [
        node.type === "SpreadElement" ? this.#term(node, "other", [this.record(node.argument)]) : this.record(node),
      ];
    });
  }

  #call(node: NodeOf<"CallExpression">, prelude: string[] | undefined): Term {
    const { callee } = node;
    const source = this.edits.original;
    if (callee.type !== "MemberExpression")
      return {
        ...this.#term(node, "call", this.#list(node.arguments)),
        callee: source.slice(callee.start, callee.end),
      };
    const receiver = this.#receiver(callee, prelude);
    const [first, ...others] = node.arguments;
    const children =
      receiver.slot !== undefined && testsElements(node)
        ? [receiver, this.recordWhole(first!, ["watch"], `,${receiver.slot}`), ...this.#list(others)]
        : [receiver, ...this.#list(node.arguments)];
    return {
      ...this.#term(node, "call", children),
      callee: source.slice(callee.object.end, callee.end).trim(),
      hasReceiver: true,
    };
  }

  #describe(node: Node, prelude: string[] | undefined): Term {
    switch (node.type) {
      case "Literal":
        return this.#term(node, "literal");
      case "Identifier":
        return this.#term(node, CONSTANTS.has(node.name) ? "literal" : "name");
      case "ThisExpression":
        return this.#term(node, "name");
      case "LogicalExpression":
        return {
          ...this.#term(node, node.operator === "&&" ? "and" : "or", [this.record(node.left), this.record(node.right)]),
          operator: node.operator,
        };
      case "BinaryExpression":
        if (node.left.type === "PrivateIdentifier") return this.#term(node, "other", [this.record(node.right)]);
        return {
          ...this.#term(node, COMPARISONS.has(node.operator) ? "compare" : "arithmetic", [
            this.record(node.left),
            this.record(node.right),
          ]),
          operator: node.operator,
        };
      case "UnaryExpression": {
        const operand = unwrapped(node.argument);
        const isUndeclared =
          node.operator === "typeof" && operand.type === "Identifier" && !this.scope.lookup(operand.name);
        if (node.operator === "delete" || isUndeclared) return this.#term(node, "other");
        return this.#term(node, node.operator === "!" ? "not" : "other", [this.record(node.argument)]);
      }
      case "MemberExpression":
        return this.#term(node, "member", [
          this.#receiver(node, prelude),
          ...(node.computed ? [this.record(node.property)] : []),
        ]);
      case "CallExpression":
        return this.#call(node, prelude);
      case "AwaitExpression": {
        // The promise says nothing: the awaited value takes its place.
        const awaited = this.record(node.argument, false);
        return awaited.kind === "call" ? awaited : this.#term(node, "member", awaited.children);
      }
      case "ConditionalExpression":
        return this.#term(node, "other", this.#list([node.test, node.consequent, node.alternate]));
      case "NewExpression":
        return this.#term(node, "other", this.#list(node.arguments));
      case "ArrayExpression":
        return this.#term(node, "other", this.#list(node.elements));
      case "TemplateLiteral":
      case "SequenceExpression":
        return this.#term(node, "other", this.#list(node.expressions));
      default:
        return this.#term(node, "other");
    }
  }
}
