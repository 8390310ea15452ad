import type * as Vitest from "@vitest/expect" with { "resolution-mode": "import" };

interface SnapshotMatchers {
  toMatchSnapshot(hint?: string): void;
  toMatchSnapshot(properties: object, hint?: string): void;
  toMatchInlineSnapshot(snapshot?: string): void;
  toMatchInlineSnapshot(properties: object, snapshot?: string): void;
  toThrowErrorMatchingSnapshot(hint?: string): void;
  toThrowErrorMatchingInlineSnapshot(snapshot?: string): void;
  toMatchFileSnapshot(file: string): Promise<void>;
}

/** Extend this interface to declare matchers that `expect.extend` adds. */
export interface CustomMatchers {}

type Own = SnapshotMatchers & CustomMatchers;
type Later<A> = {
  [K in keyof A]: A[K] extends (...args: infer Args) => unknown ? (...args: Args) => Promise<void> : A[K];
};

export type Assertion<T> = { not: Own; resolves: Later<Own>; rejects: Later<Own> } & Own & Vitest.Assertion<T>;

export interface PollOptions {
  interval?: number;
  timeout?: number;
  message?: string;
}

/** As in `toEqual({ total: expect.toBeWithin(1, 5) })`. */
type CustomPatterns = {
  [K in keyof CustomMatchers]: CustomMatchers[K] extends (...args: infer Args) => unknown
    ? (...args: Args) => any
    : never;
};

export interface Expect extends Omit<Vitest.ExpectStatic, "assert" | keyof CustomMatchers>, CustomPatterns {
  <T>(actual: T, message?: string): Assertion<T>;
  /** Records a failure and goes on, as `check` does. */
  soft<T>(actual: T, message?: string): Assertion<T>;
  /** Calls `actual` again and again until the assertion holds. */
  poll<T>(actual: () => T, options?: PollOptions): Vitest.PromisifyAssertion<Awaited<T>>;
  assertions(count: number): void;
  hasAssertions(): void;
  unreachable(message?: string): never;
  addEqualityTesters(testers: Vitest.Tester[]): void;
  addSnapshotSerializer(serializer: object): void;
}

export interface AssertionCount {
  made: number;
}

export interface WantedCount {
  count: number | "some";
  error: Error;
  /** It is checked after the `afterEach` hooks, whose assertions count too. */
  includesHooks: boolean;
}

export interface ExpectRules {
  /** An assertion counts when its matcher is called, not when `expect` is. */
  countsMatcherCalls?: boolean;
  countsHooks?: boolean;
  /** A `resolves` or `rejects` that nobody awaits fails even if it holds. */
  requiresAwait?: boolean;
  /** The snapshot of a thrown error is that of its message. */
  storesMessageOfThrown?: boolean;
}

/** One call of a matcher, as its replacement sees it. */
export interface MatcherCall {
  name: string;
  actual: unknown;
  isNegated: boolean;
  promise: "resolves" | "rejects" | undefined;
  /** Runs the matcher that was replaced. */
  proceed(...args: unknown[]): unknown;
  /** What the rest of the chain is about, which a matcher may change. */
  subject(): unknown;
  show(value: unknown): string;
  equals(a: unknown, b: unknown): boolean;
  /** Throws unless `holds` agrees with `.not`. The claim is given "to" or "not to". */
  judge(holds: boolean, claim: (to: string) => string, sides?: { actual: unknown; expected: unknown }): void;
}

export type Override = (names: string[], replacement: (call: MatcherCall, ...args: any[]) => unknown) => void;

export interface SnapshotRequest {
  kind: "file" | "inline" | "raw";
  received: unknown;
  /** A thrown value, which Jest and Vitest store differently. */
  isThrown?: boolean;
  properties?: object;
  hint?: string;
  /** The inline snapshot, or the path of a raw one. */
  expected?: string;
  /** Its stack leads to the call. */
  error: Error;
}

export interface SnapshotMismatch {
  message: string;
  actual?: unknown;
  expected?: unknown;
}

/** Changes a new `expect` where a runner, or a version of one, judges differently. */
export type ExpectAdapter = (tools: {
  expect: Expect;
  /** The prototype of every assertion. */
  matchers: Record<string, (...args: any[]) => unknown>;
  rules: ExpectRules;
  override: Override;
  equals(a: unknown, b: unknown): boolean;
  /** Whether these are the testers of `toStrictEqual`. */
  isStrict(testers: Vitest.Tester[]): boolean;
  extend(matchers: Vitest.MatchersObject): void;
  addEqualityTesters(testers: Vitest.Tester[]): void;
}) => void;

export interface MatcherWatch {
  names: string[];
  throwMatchers: string[];
  /** A rule that is Inquest's own has had a part in this error. */
  noteStricter(error: unknown): void;
  notingThrows(subject: Function, thrown: unknown[]): Function;
  explain(
    error: unknown,
    matcher: { name: string; actual: unknown; args: unknown[]; thrown: unknown[]; isNegated: boolean },
  ): void;
}

/** What the `expect` bundle needs from the runner. It imports none of the runner's state, so that it can be evaluated anew. */
export interface ExpectHost {
  adapt: ExpectAdapter | undefined;
  chaiConfig: object | undefined;
  matcherWatch: MatcherWatch;
  count(): AssertionCount | undefined;
  want(count: WantedCount): void;
  /** Notes an asynchronous assertion, and returns what to call once it is awaited. Gives nothing outside a running test. */
  oweAwait(assertion: { error: Error; outcome?: Promise<unknown> }): (() => void) | undefined;
  currentTest(): { currentTestName: string | undefined; testPath: string | undefined };
  /** For matchers that keep snapshots of their own, such as pictures. */
  snapshotState(): object | undefined;
  recordSoftly(error: unknown): void;
  retry(attempt: () => unknown, options: PollOptions): Promise<unknown>;
  matchSnapshot(request: SnapshotRequest): SnapshotMismatch | undefined;
  addSnapshotSerializer(serializer: object): void;
  /** Called when something is changed that would outlive the file. */
  taint(): void;
  isPristine(): boolean;
}
