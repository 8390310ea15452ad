// The public types of `test`, `describe` and the hooks.
import type { Expectation } from "../../panic/expectation.ts";
import type { Expect } from "../expect/types.ts";

export interface TestOptions {
  /** The test passes only if it panics like this. */
  panics?: Expectation;
  tags?: string | string[];
  /** Milliseconds; 0 for no limit. */
  timeout?: number;
  retry?: number;
  repeats?: number;
  /** Every assertion statement acts as a `check`. */
  soft?: boolean;
  /** On a suite: after a failure in it, the rest of it is skipped. */
  bail?: boolean;
  concurrent?: boolean;
  skip?: boolean;
  only?: boolean;
  todo?: boolean;
  fails?: boolean;
}

export interface TestContext {
  readonly task: { readonly id: string; readonly name: string; readonly meta: Record<string, unknown> };
  readonly expect: Expect;
  /** Fires when the test times out or has finished. */
  readonly signal: AbortSignal;
  skip(reason?: string): never;
  skip(condition: boolean, reason?: string): void;
  onTestFinished(callback: (context: TestContext) => unknown): void;
  onTestFailed(callback: (context: TestContext) => unknown): void;
}

/** Ends a test or a hook whose parameter is named `done`. An error fails it. */
export type Done = (error?: unknown) => void;

/** Which of the two it is depends on the parameter's name, which types cannot see. */
type Argument<Fixtures> = TestContext & Fixtures & Done;

type Name = string | { name: string };
type Row<T> = T extends readonly unknown[] ? T : [T];

interface Declare<Args extends readonly unknown[]> {
  (name: Name, body?: (...args: Args) => unknown, timeoutOrOptions?: number | TestOptions): void;
  (name: Name, options: TestOptions, body?: (...args: Args) => unknown): void;
}

interface Modifiers<Self> {
  skip: Self;
  only: Self;
  todo: Self;
  concurrent: Self;
  sequential: Self;
  skipIf(condition: unknown): Self;
  runIf(condition: unknown): Self;
  each<T extends readonly unknown[] | []>(table: readonly T[]): Declare<T>;
  each<T>(table: readonly T[]): Declare<Row<T>>;
  each(table: TemplateStringsArray, ...cells: unknown[]): Declare<[any]>;
}

interface FixtureOptions {
  /** It is set up whether or not a test names it. */
  auto?: boolean;
  /** How long one value lasts. Each file starts fresh, so `worker` is the same as `file`. */
  scope?: "test" | "file" | "worker";
  /** A value of this name from the global set-up takes its place. */
  injected?: boolean;
}

/** A function is always taken for the set-up, so a fixture that is one has to be given through `use`. */
type Fixture<Value, Context> =
  | (Value extends Function ? never : Value)
  | ((context: Context, use: (value: Value) => Promise<void>) => Promise<void>);

type FixtureTable<Added, Known> = {
  [K in keyof Added]:
    | Fixture<Added[K], TestContext & Known & Omit<Added, K>>
    | [Fixture<Added[K], TestContext & Known & Omit<Added, K>>, FixtureOptions];
};

type Builder<Value, Known> = (context: TestContext & Known, tools: { onCleanup(step: () => unknown): void }) => Value;

type With<Known, Key extends string, Value> = TestFunction<Omit<Known, Key> & Record<Key, Value>>;

/** A set-up hook may return its clean-up function. */
type Hook<Fixtures = object> = (body: (context: Argument<Fixtures>) => unknown, timeout?: number) => void;

type AroundHook<Fixtures> = (
  body: (proceed: () => Promise<void>, context: TestContext & Fixtures) => unknown,
  timeout?: number,
) => void;

export interface TestFunction<Fixtures = object>
  extends Declare<[Argument<Fixtures>]>, Modifiers<TestFunction<Fixtures>> {
  /** Marks a known bug: the test passes while it fails. */
  fails: TestFunction<Fixtures>;
  for<T>(table: readonly T[]): Declare<[T, TestContext & Fixtures]>;
  extend<More extends object>(fixtures: FixtureTable<More, Fixtures>): TestFunction<Fixtures & More>;
  extend<Key extends string, Value>(name: Key, build: Builder<Value, Fixtures>): With<Fixtures, Key, Awaited<Value>>;
  extend<Key extends string, Value>(
    name: Key,
    options: FixtureOptions,
    build: Builder<Value, Fixtures>,
  ): With<Fixtures, Key, Awaited<Value>>;
  extend<Key extends string, Value>(name: Key, value: Value): With<Fixtures, Key, Value>;
  /** Replaces fixtures for the suite that it stands in. */
  override(fixtures: Partial<FixtureTable<Fixtures, Fixtures>>): TestFunction<Fixtures>;
  override<Key extends keyof Fixtures>(
    name: Key,
    value: Fixtures[Key] | Builder<Fixtures[Key] | Promise<Fixtures[Key]>, Fixtures>,
  ): TestFunction<Fixtures>;
  scoped: this["override"];
  describe: DescribeFunction;
  beforeAll: Hook<Fixtures>;
  afterAll: Hook<Fixtures>;
  beforeEach: Hook<Fixtures>;
  afterEach: Hook<Fixtures>;
  aroundAll: AroundHook<object>;
  aroundEach: AroundHook<Fixtures>;
}

export interface DescribeFunction extends Declare<[]>, Modifiers<DescribeFunction> {
  shuffle: DescribeFunction;
  for<T>(table: readonly T[]): Declare<[T]>;
}

export interface Declarations {
  test: TestFunction;
  it: TestFunction;
  describe: DescribeFunction;
  beforeAll: Hook;
  afterAll: Hook;
  beforeEach: Hook;
  afterEach: Hook;
}
