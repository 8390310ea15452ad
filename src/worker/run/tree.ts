// The suites and tests of a file, as every dialect describes them.
import type { Location } from "../../explain/failure.ts";
import { framesOf, locate } from "../../explain/stack.ts";
import type { Expectation } from "../../panic/expectation.ts";
import { Scope } from "../../panic/scope.ts";
import type { Trace } from "../../system/call-site.ts";
import type { Attempt } from "./attempt.ts";

/**
 * What `only` means where marks are nested.
 * - `innermost`: each mark narrows the one around it.
 * - `live`: as `innermost`, but a mark on or inside something skipped is ignored. This is the default.
 * - `outermost`: a marked suite runs whole.
 * - `tests-first`: as `innermost`, but a marked test shuts out the suites beside it.
 * - `nearest-mark`: a test goes by the nearest `only` or `skip` around it, and a marked one shuts out only the tests beside it.
 */
export type FocusRule = "innermost" | "live" | "outermost" | "tests-first" | "nearest-mark";

export interface NodeOptions {
  /** `false` sets aside the mode of the suites around it. */
  mode?: "skip" | "todo" | false;
  skipReason?: string;
  /** The `beforeAll` and `afterAll` hooks around it run even if it is skipped or todo, or is a suite with no test. */
  drawsHooks?: boolean;
  only?: boolean;
  /** Beside `only`. That of a file's first mark applies. */
  focusRule?: FocusRule;
  tags?: string[];
  /** The user's own data, which only their tests and hooks read. */
  meta?: object;
  timeout?: number;
  /** The dialect's limit, for when neither the test nor the settings give one. */
  defaultTimeout?: number;
  retry?: number;
  retryDelay?: number;
  /** Sets the rule `defersRetries` aside. */
  retriesAtOnce?: boolean;
  /** Given what the failed attempt threw last. */
  retryIf?(thrown: unknown): boolean;
  repeats?: number;
  soft?: boolean;
  concurrent?: boolean;
  /** How many of a suite's concurrent children run at once. */
  concurrency?: number;
  shuffle?: boolean;
  /** On a suite: after a failure in it, the rest of it is skipped. */
  bail?: boolean;
  panics?: Expectation;
  fails?: boolean;
  /** Narrows `fails` to some errors. */
  isKnownFailure?(thrown: unknown): boolean;
  /** It runs, but counts as todo whatever happens, as in node:test. */
  runsAsTodo?: boolean;
}

export type Body = (attempt: Attempt) => unknown;
export type HookKind = "beforeAll" | "afterAll" | "beforeEach" | "afterEach";

export interface Hook {
  body: Body;
  timeout?: number;
  trace: Trace;
}

export interface AroundHook extends Omit<Hook, "body"> {
  body(attempt: Attempt, proceed: () => Promise<void>): unknown;
}

abstract class TreeNode {
  readonly id: string;

  constructor(
    readonly name: string,
    readonly parent: Suite | undefined,
    readonly options: NodeOptions,
    readonly trace: Trace,
    id?: string,
  ) {
    this.id = id ?? `${parent!.childPrefix}${parent!.children.length}`;
  }

  get names(): string[] {
    return this.parent ? [...this.parent.names, this.name] : [];
  }

  get tags(): string[] {
    const own = [...(this.options.tags ?? []), ...(this.options.panics === undefined ? [] : ["panics"])];
    const inherited = this.parent?.tags ?? [];
    return own.length === 0 ? inherited : [...new Set([...inherited, ...own])];
  }

  /** An option of this node or of the nearest suite around it that has one. */
  inherited<K extends keyof NodeOptions>(key: K): NodeOptions[K] {
    return this.options[key] ?? this.parent?.inherited(key);
  }

  /** Where it was declared, preferring the test file to a helper that it went through. */
  locationIn(file: string): Location | undefined {
    const frames = framesOf(this.trace);
    return locate(frames.filter((frame) => frame.file === file)) ?? locate(frames);
  }
}

export class Test extends TreeNode {
  declare readonly parent: Suite;
  /** Cleared by a filter. */
  isSelected = true;
  /** What users call it, given once its place in the file is known. `id` is that place. */
  publicId: string | undefined;

  constructor(
    name: string,
    parent: Suite,
    options: NodeOptions,
    trace: Trace,
    readonly body: Body,
  ) {
    super(name, parent, options, trace);
  }
}

export class Suite extends TreeNode {
  readonly children: (Suite | Test)[] = [];
  readonly hooks: Record<HookKind, Hook[]> = { beforeAll: [], afterAll: [], beforeEach: [], afterEach: [] };
  /** Outermost first. */
  readonly around: Record<"all" | "each", AroundHook[]> = { all: [], each: [] };
  readonly childPrefix: string;
  readonly scope: Scope;
  /** What failed, if the suite's tests cannot run. */
  brokenBy: string | undefined;
  /** In node:test a suite decides this for its children, without being concurrent among its siblings. */
  childrenRunTogether: boolean | undefined;
  /** Its `afterAll` hooks are due even if none of its tests ran. */
  isSetUpElsewhere = false;
  /** Its body, while it has not run or not finished. */
  unfinishedBody: (() => unknown) | undefined;

  /** `host` is given for the root of a file, and for the subtests of a running test. */
  constructor(
    name: string,
    parent: Suite | undefined,
    options: NodeOptions,
    trace: Trace,
    host?: { id: string; scope: Scope },
  ) {
    super(name, parent, options, trace, host?.id);
    this.childPrefix = host ? host.id && `${host.id}/` : `${this.id}.`;
    this.scope = host?.scope ?? new Scope(parent!.scope);
  }

  /** From the root down to this suite. */
  get lineage(): Suite[] {
    return [...(this.parent?.lineage ?? []), this];
  }

  get tests(): Test[] {
    return this.children.flatMap((child) => (child instanceof Test ? child : child.tests));
  }

  get descendants(): (Suite | Test)[] {
    return this.children.flatMap((child) => (child instanceof Test ? child : [child, ...child.descendants]));
  }
}
