// Mocha's `Test` and `Suite`, with which a file builds its tests by hand.
import { invoke } from "../../../api/suites/invoke.ts";
import { becomeHandle, handleOf, nodeOfHandle, useHandlePrototypes } from "../../../api/suites/mocha-context.ts";
import { type AnyFunction, noop } from "../../../system/values.ts";
import { toMilliseconds } from "../../../system/words.ts";
import type { Trace } from "../../../system/call-site.ts";
import { addHook, addSuite, addTest, traceDeclaration } from "../../../worker/run/declare.ts";
import { type HookKind, type NodeOptions, Suite as SuiteNode, Test as TestNode } from "../../../worker/run/tree.ts";
import { style } from "./style.ts";

/** What is known of an object that is in no suite yet. */
interface Draft {
  options: NodeOptions;
  trace: Trace;
  steps: ((node: SuiteNode) => void)[];
}

const drafts = new WeakMap<object, Draft>();

const optionsOf = (part: object): NodeOptions => (nodeOfHandle(part) ?? drafts.get(part)!).options;

function whenPlaced(suite: Suite, step: (node: SuiteNode) => void): void {
  const node = nodeOfHandle(suite);
  if (node instanceof SuiteNode) step(node);
  else drafts.get(suite)!.steps.push(step);
}

function draftOf(part: object, method: string): Draft {
  const draft = drafts.get(part);
  if (draft) return draft;
  throw new TypeError(`${method}() takes what new Test() or new Suite() has made, and only once.`);
}

abstract class Part {
  constructor(public title: string) {
    if (typeof title !== "string") throw new TypeError(`A title is a string, but got ${typeof title}.`);
    drafts.set(this, { options: {}, trace: traceDeclaration(new.target as unknown as AnyFunction), steps: [] });
  }

  get pending(): boolean {
    return Boolean(optionsOf(this).mode);
  }

  set pending(isPending: boolean) {
    optionsOf(this).mode = isPending ? "skip" : undefined;
  }

  isPending(): boolean {
    return this.pending || Boolean(nodeOfHandle(this)?.inherited("mode"));
  }

  timeout(time?: number | string): unknown {
    if (time === undefined) return optionsOf(this).timeout;
    optionsOf(this).timeout = toMilliseconds(time);
    return this;
  }

  retries(count: number): this {
    optionsOf(this).retry = count;
    return this;
  }

  slow(): this {
    return this;
  }

  markOnly(): void {
    Object.assign(optionsOf(this), { only: true, focusRule: style.focusRule });
  }
}

class Test extends Part {
  constructor(
    title: string,
    public fn?: AnyFunction,
  ) {
    super(title);
    this.pending = !fn;
  }

  get type(): string {
    return "test";
  }
}

class Suite extends Part {
  static create(parent: Suite, title: string): Suite {
    const suite = new Suite(title);
    parent.addSuite(suite);
    return suite;
  }

  get root(): boolean {
    const node = nodeOfHandle(this);
    return node !== undefined && node.parent === undefined;
  }

  get tests(): Test[] {
    return childrenOf(this).flatMap((child) => (child instanceof TestNode ? (handleOf(child) as Test) : []));
  }

  get suites(): Suite[] {
    return childrenOf(this).flatMap((child) => (child instanceof SuiteNode ? (handleOf(child) as Suite) : []));
  }

  total(): number {
    return this.suites.reduce((sum, each) => sum + each.total(), this.tests.length);
  }

  eachTest(visit: (test: Test) => void): this {
    for (const test of this.tests) visit(test);
    for (const suite of this.suites) suite.eachTest(visit);
    return this;
  }

  addTest(test: Test): this {
    const { options, trace } = draftOf(test, "addTest");
    whenPlaced(this, (suite) => {
      options.drawsHooks = true;
      const node = addTest(suite, test.title, options, (attempt) => invoke(test.fn!, attempt, { style, suite }), trace);
      becomeHandle(test, node);
      drafts.delete(test);
    });
    return this;
  }

  addSuite(suite: Suite): this {
    const { options, trace, steps } = draftOf(suite, "addSuite");
    whenPlaced(this, (parent) => {
      const node = addSuite(parent, suite.title, options, noop, trace);
      becomeHandle(suite, node);
      drafts.delete(suite);
      for (const step of steps) step(node);
    });
    return this;
  }

  beforeAll(...args: unknown[]): this {
    return withHook(this, "beforeAll", args);
  }

  afterAll(...args: unknown[]): this {
    return withHook(this, "afterAll", args);
  }

  beforeEach(...args: unknown[]): this {
    return withHook(this, "beforeEach", args);
  }

  afterEach(...args: unknown[]): this {
    return withHook(this, "afterEach", args);
  }
}

function childrenOf(suite: Suite): SuiteNode["children"] {
  const node = nodeOfHandle(suite);
  return node instanceof SuiteNode ? node.children : [];
}

/** A title may come before the function. */
function withHook<S extends Suite>(handle: S, kind: HookKind, args: unknown[]): S {
  const fn = args.find((each) => typeof each === "function") as AnyFunction | undefined;
  if (!fn) throw new TypeError(`${kind}() needs a function.`);
  const trace = traceDeclaration(Suite.prototype[kind]);
  whenPlaced(handle, (suite) =>
    addHook(suite, kind, { body: (attempt) => invoke(fn, attempt, { style, suite }), trace }),
  );
  return handle;
}

/** From this call on, what `describe` and `it` hand out are instances of these. */
export function useClasses(): object {
  useHandlePrototypes({ suite: Suite.prototype, test: Test.prototype });
  return { Suite, Test };
}
