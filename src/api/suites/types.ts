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

type Fixture<Value, Context> = Value | ((context: Context, use: (value: Value) => Promise<void>) => Promise<void>);

export interface TestFunction<Fixtures = object>
  extends Declare<[TestContext & Fixtures]>, Modifiers<TestFunction<Fixtures>> {
  /** Marks a known bug: the test passes while it fails. */
  fails: TestFunction<Fixtures>;
  for<T>(table: readonly T[]): Declare<[T, TestContext & Fixtures]>;
  extend<More extends object>(fixtures: {
    [K in keyof More]:
      | Fixture<More[K], TestContext & Fixtures & Omit<More, K>>
      | [Fixture<More[K], Fixtures & Omit<More, K>>, { auto?: boolean; scope?: "test" | "file" }];
  }): TestFunction<Fixtures & More>;
}

export interface DescribeFunction extends Declare<[]>, Modifiers<DescribeFunction> {
  shuffle: DescribeFunction;
  for<T>(table: readonly T[]): Declare<[T]>;
}

/** A set-up hook may return its clean-up function. */
export type EachHook = (body: (context: TestContext) => unknown, timeout?: number) => void;
export type AllHook = (body: () => unknown, timeout?: number) => void;

export interface Declarations {
  test: TestFunction;
  it: TestFunction;
  describe: DescribeFunction;
  beforeAll: AllHook;
  afterAll: AllHook;
  beforeEach: EachHook;
  afterEach: EachHook;
}
