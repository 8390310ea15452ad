// `test`, `describe` and the hooks, with their chains of modifiers, for Inquest, Vitest, Jest and Mocha alike.
import type { Trace } from "../../system/call-site.ts";
import { type AnyFunction, lazy, noop } from "../../system/values.ts";
import { addSuite, addTest, openSuite, traceDeclaration } from "../../worker/run/declare.ts";
import type { NodeOptions } from "../../worker/run/tree.ts";
import { type Fixtures, extendFixtures, fixturesOfTest, overridesOfSuite } from "./fixtures.ts";
import { createAroundHook, createHook } from "./hooks.ts";
import { type Invocation, invoke } from "./invoke.ts";
import { handleOf, suiteForNestedTest } from "./mocha-context.ts";
import { type Flags, MODIFIERS, readArguments } from "./options.ts";
import type { Style } from "./style.ts";
import { describeTable, fillTitle, rowsOf } from "./tables.ts";
import type { Declarations } from "./types.ts";

type Row = Pick<Invocation, "args" | "passesContext">;
type Declarer = (name: string, options: NodeOptions, fn: AnyFunction | undefined, row: Row, trace: Trace) => unknown;

const nameOf = (name: unknown): string => (typeof name === "function" ? name.name || "<anonymous>" : String(name));

function chain(style: Style, declare: Declarer, flags: Flags, extras: (flags: Flags) => object): AnyFunction {
  const declaration = (name: unknown, second?: unknown, third?: unknown): unknown =>
    declare(nameOf(name), ...readArguments(style, flags, second, third), {}, traceDeclaration(declaration));
  const withFlag = (flag: string, isOn = true): AnyFunction =>
    chain(style, declare, isOn ? { ...flags, [flag]: true } : flags, extras);
  const tabulated =
    (spreads: boolean) =>
    (table: unknown, ...cells: unknown[]) =>
      function declareRows(name: unknown, second?: unknown, third?: unknown): void {
        const trace = traceDeclaration(declareRows);
        const rows = rowsOf(table, cells);
        if (rows.length === 0 && style.refusesEmptyTables)
          throw new Error(".each was given an empty table. Add a row.");
        const shape = describeTable(table as object, rows);
        for (const [index, row] of rows.entries()) {
          const title =
            style.titleFor?.(nameOf(name), row, index, shape) ??
            fillTitle(nameOf(name), Array.isArray(row) ? row : [row], index);
          declare(
            title,
            ...readArguments(style, flags, second, third),
            { args: spreads && shape.areLists ? (row as unknown[]) : [row], passesContext: !spreads },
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

function createTest(style: Style, shared: object, fixtures?: Fixtures, initialFlags: Flags = {}): AnyFunction {
  const declare: Declarer = (name, options, fn, row, trace) => {
    const suite = (style.ignoresNestedTests && suiteForNestedTest(name)) || openSuite("test()");
    if (!fn) options.mode ??= style.skipsBodyless ? "skip" : "todo";
    options.drawsHooks = style.runsHooksFor === "all" || (style.runsHooksFor === "todo" && options.mode === "todo");
    const test = addTest(
      suite,
      name,
      options,
      (attempt) => invoke(fn!, attempt, { style, suite, args: row.args, passesContext: row.passesContext }),
      trace,
    );
    if (fixtures) fixturesOfTest.set(test, fixtures);
    return style.returnsHandles ? handleOf(test) : undefined;
  };
  const override = (...args: unknown[]): AnyFunction => {
    const suite = openSuite("test.override()");
    overridesOfSuite.set(suite, extendFixtures(overridesOfSuite.get(suite), args));
    return root;
  };
  const root = chain(style, declare, initialFlags, (flags) => ({
    ...shared,
    ...(fixtures && {
      beforeAll: createHook(style, "beforeAll", fixtures),
      afterAll: createHook(style, "afterAll", fixtures),
    }),
    extend: (...args: unknown[]) => createTest(style, shared, extendFixtures(fixtures, args), flags),
    override,
    scoped: override,
  }));
  return root;
}

function createDescribe(style: Style, test: () => AnyFunction): AnyFunction {
  const declare: Declarer = (name, options, fn, { args }, trace) => {
    if (!fn) options.mode ??= "todo";
    const given = args ?? (style.defersSuites ? [test()] : []);
    const suite = addSuite(
      openSuite("describe()"),
      name,
      options,
      (each) => (fn ?? noop).apply(handleOf(each), given),
      trace,
      style.defersSuites,
    );
    return style.returnsHandles ? handleOf(suite) : undefined;
  };
  return chain(style, declare, {}, () => ({}));
}

/** A function with the modifiers of `test`, which hands each declaration to `collect` with its options as `this`. */
export function createCollector(style: Style, collect: AnyFunction): AnyFunction {
  const declare: Declarer = (name, { mode, ...options }, fn, { args }) =>
    collect.call({ ...options, ...(mode && { [mode]: true }) }, name, args ? () => fn!(...args) : fn, options.timeout);
  return chain(style, declare, {}, () => ({}));
}

export function createDeclarations(style: Style): Declarations {
  const [beforeAll, afterAll, beforeEach, afterEach] = (
    ["beforeAll", "afterAll", "beforeEach", "afterEach"] as const
  ).map((kind) => createHook(style, kind));
  const describe = createDescribe(style, () => test);
  const shared = { beforeAll, afterAll, beforeEach, afterEach, describe };
  const around = { aroundAll: createAroundHook(style, "all"), aroundEach: createAroundHook(style, "each") };
  const test = createTest(style, { ...shared, ...around, suite: describe });
  return { ...shared, test, it: test } as Declarations;
}
