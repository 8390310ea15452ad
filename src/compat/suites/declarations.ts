// `test`, `describe` and the hooks, with their chains of modifiers, for Inquest, Vitest, Jest and Mocha alike.
import { print } from "../../explain/print.ts";
import { addHook, addSuite, addTest, openSuite, traceDeclaration } from "../../runner/worker/declare.ts";
import type { Body, HookKind, NodeOptions } from "../../runner/worker/tree.ts";
import type { Trace } from "../../system/call-site.ts";
import { type AnyFunction, andThen, lazy, noop, peek, toArray } from "../../system/values.ts";
import { nearest } from "../../system/words.ts";
import { type Fixtures, extendFixtures, fixturesOfTest, overridesOfSuite } from "./fixtures.ts";
import { type Face, type Invocation, invoke, isLikeVitest, styleOf } from "./invoke.ts";
import { handleOf, suiteForNestedTest } from "./mocha-context.ts";
import { rowsOf, titleFor } from "./tables.ts";
import type { AllHook, DescribeFunction, EachHook, TestFunction } from "./types.ts";

type Flags = Record<string, any>;
type Row = Pick<Invocation, "args" | "passesContext">;
type Declarer = (name: string, options: NodeOptions, fn: AnyFunction | undefined, row: Row, trace: Trace) => unknown;

const OPTION_NAMES = [
  "panics",
  "tags",
  "timeout",
  "retry",
  "repeats",
  "soft",
  "concurrent",
  "sequential",
  "skip",
  "only",
  "todo",
  "fails",
  "shuffle",
  "meta",
];
const MODIFIERS = ["skip", "only", "todo", "concurrent", "sequential", "fails", "shuffle"];

function toNodeOptions(flags: Flags): NodeOptions {
  for (const key of Object.keys(flags)) {
    if (!OPTION_NAMES.includes(key))
      throw new TypeError(`"${key}" is not an option of a test. The nearest is "${nearest(key, OPTION_NAMES)}".`);
  }
  const { panics, tags, timeout, retry, repeats, soft, only, fails, shuffle } = flags;
  return {
    timeout,
    repeats,
    soft,
    only,
    fails,
    shuffle,
    panics: panics === false ? undefined : panics,
    tags: tags === undefined ? undefined : toArray<string>(tags),
    retry: peek(retry, "count") ?? retry,
    mode: flags.todo ? "todo" : flags.skip ? "skip" : undefined,
    concurrent: flags.sequential ? false : flags.concurrent,
  };
}

const nameOf = (name: unknown): string => (typeof name === "function" ? name.name || "<anonymous>" : String(name));

/** Takes `(fn, timeout or options)` and `(options, fn)`. */
function readArguments(flags: Flags, second: unknown, third: unknown): [NodeOptions, AnyFunction | undefined] {
  const [given, fn] = typeof second === "object" && second !== null ? [second, third] : [third, second];
  if (fn !== undefined && fn !== null && typeof fn !== "function")
    throw new TypeError(`The body of a test or a suite is a function, but got ${print(fn)}.`);
  return [
    toNodeOptions({ ...flags, ...(typeof given === "number" ? { timeout: given } : (given as Flags)) }),
    (fn as AnyFunction | null) ?? undefined,
  ];
}

function chain(face: Face, declare: Declarer, flags: Flags, extras: (flags: Flags) => object): AnyFunction {
  const declaration = (name: unknown, second?: unknown, third?: unknown): unknown =>
    declare(nameOf(name), ...readArguments(flags, second, third), {}, traceDeclaration(declaration));
  const withFlag = (flag: string, isOn = true): AnyFunction =>
    chain(face, declare, isOn ? { ...flags, [flag]: true } : flags, extras);
  const tabulated =
    (spreads: boolean) =>
    (table: unknown, ...cells: unknown[]) =>
      function declareRows(name: unknown, second?: unknown, third?: unknown): void {
        const trace = traceDeclaration(declareRows);
        const rows = rowsOf(table, cells);
        const isJest = styleOf(face) === "jest";
        if (rows.length === 0 && isJest) throw new Error(".each was given an empty table. Add a row.");
        const areLists = rows.every(Array.isArray);
        for (const [index, row] of rows.entries()) {
          const title = titleFor(
            nameOf(name),
            Array.isArray(row) && (areLists || !isJest) ? row : [row],
            index,
            isJest,
          );
          declare(
            title,
            ...readArguments(flags, second, third),
            { args: spreads && areLists ? (row as unknown[]) : [row], passesContext: !spreads },
            trace,
          );
        }
      };
  for (const flag of MODIFIERS)
    Object.defineProperty(declaration, flag, { get: lazy(() => withFlag(flag)), configurable: true });
  Object.defineProperty(declaration, "failing", { get: () => withFlag("fails"), configurable: true });
  const conditions = {
    skipIf: (condition: unknown) => withFlag("skip", Boolean(condition)),
    runIf: (condition: unknown) => withFlag("skip", !condition),
  };
  return Object.assign(declaration, conditions, { each: tabulated(true), for: tabulated(false) }, extras(flags));
}

function createHook(face: Face, kind: HookKind): AnyFunction {
  return function declareHook(...args: unknown[]): void {
    // Mocha lets a title come first.
    const [fn, timeout] = (typeof args[0] === "string" ? args.slice(1) : args) as [AnyFunction, number?];
    if (typeof fn !== "function") throw new TypeError(`${kind}() needs a function, but got ${print(fn)}.`);
    const [suite, style] = [openSuite(`${kind}()`), styleOf(face)];
    const call: Body = (attempt) => invoke(fn, attempt, { style, suite });
    const keepingCleanUp: Body = (attempt) =>
      andThen(call(attempt), (cleanUp) => {
        if (typeof cleanUp !== "function") return cleanUp;
        const body = (): unknown => cleanUp();
        return kind === "beforeEach" ? attempt.cleanUps.push(body) : suite.hooks.afterAll.push({ body, trace: {} });
      });
    const isSetUp = kind.startsWith("before");
    addHook(
      suite,
      kind,
      { body: isLikeVitest(style) && isSetUp ? keepingCleanUp : call, timeout, trace: traceDeclaration(declareHook) },
      isLikeVitest(style) && !isSetUp,
    );
  };
}

function createTest(face: Face, shared: object, fixtures?: Fixtures, initialFlags: Flags = {}): AnyFunction {
  const declare: Declarer = (name, options, fn, row, trace) => {
    const style = styleOf(face);
    const suite = (style === "mocha" && suiteForNestedTest(name)) || openSuite("test()");
    if (!fn) options.mode ??= style === "mocha" ? "skip" : "todo";
    const test = addTest(
      suite,
      name,
      options,
      (attempt) => invoke(fn!, attempt, { style, suite, args: row.args, passesContext: row.passesContext }),
      trace,
    );
    if (fixtures) fixturesOfTest.set(test, fixtures);
    return style === "mocha" || style === "global" ? handleOf(test) : undefined;
  };
  const override = (...args: unknown[]): AnyFunction => {
    const suite = openSuite("test.override()");
    overridesOfSuite.set(suite, extendFixtures(overridesOfSuite.get(suite), args));
    return root;
  };
  const root = chain(face, declare, initialFlags, (flags) => ({
    ...shared,
    extend: (...args: unknown[]) => createTest(face, shared, extendFixtures(fixtures, args), flags),
    override,
    scoped: override,
  }));
  return root;
}

function createDescribe(face: Face, test: () => AnyFunction): AnyFunction {
  const declare: Declarer = (name, options, fn, { args }, trace) => {
    const style = styleOf(face);
    if (!fn) options.mode ??= "todo";
    const given = args ?? (style === "vitest" ? [test()] : []);
    const suite = addSuite(
      openSuite("describe()"),
      name,
      options,
      (each) => (fn ?? noop).apply(handleOf(each), given),
      trace,
      style === "vitest",
    );
    return style === "mocha" || style === "global" ? handleOf(suite) : undefined;
  };
  return chain(face, declare, {}, () => ({}));
}

export interface Declarations {
  test: TestFunction;
  it: TestFunction;
  describe: DescribeFunction;
  beforeAll: AllHook;
  afterAll: AllHook;
  beforeEach: EachHook;
  afterEach: EachHook;
}

export function createDeclarations(face: Face): Declarations {
  const [beforeAll, afterAll, beforeEach, afterEach] = (
    ["beforeAll", "afterAll", "beforeEach", "afterEach"] as const
  ).map((kind) => createHook(face, kind));
  const describe = createDescribe(face, () => test);
  const shared = { beforeAll, afterAll, beforeEach, afterEach, describe };
  const test = createTest(face, shared);
  return { ...shared, test, it: test } as Declarations;
}
