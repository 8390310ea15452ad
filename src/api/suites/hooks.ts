import { print } from "../../explain/print.ts";
import { type AnyFunction, andThen } from "../../system/values.ts";
import { addHook, openSuite, traceDeclaration } from "../../worker/run/declare.ts";
import type { Body, HookKind, Suite } from "../../worker/run/tree.ts";
import { compatOf } from "../conventions.ts";
import type { Fixtures } from "./fixtures.ts";
import { invoke } from "./invoke.ts";
import type { Style } from "./style.ts";

function requireFunction(fn: unknown, name: string): void {
  if (typeof fn !== "function") throw new TypeError(`${name}() needs a function, but got ${print(fn)}.`);
}

function keepingCleanUp(call: Body, kind: HookKind, suite: Suite): Body {
  return (attempt) =>
    andThen(call(attempt), (cleanUp) => {
      if (typeof cleanUp !== "function") return cleanUp;
      const body = (): unknown => cleanUp();
      return kind === "beforeEach" ? attempt.cleanUps.push(body) : suite.hooks.afterAll.push({ body, trace: {} });
    });
}

export function createHook(style: Style, kind: HookKind, fixtures?: Fixtures): AnyFunction {
  return function declareHook(...args: unknown[]): void {
    // Mocha lets a title come first.
    const [fn, timeout] = (typeof args[0] === "string" ? args.slice(1) : args) as [AnyFunction, number?];
    requireFunction(fn, kind);
    const suite = openSuite(`${kind}()`);
    const call: Body = (attempt) => invoke(fn, attempt, { style, suite, fixtures });
    const isSetUp = kind.startsWith("before");
    const order = style.stacksHooks ? (compatOf().hookOrder ?? "stack") : "list";
    const own = style.stacksHooks && isSetUp ? keepingCleanUp(call, kind, suite) : call;
    const earlier = order === "parallel" ? suite.hooks[kind].pop() : undefined;
    const body: Body = earlier ? (attempt) => Promise.all([earlier.body, own].map(async (each) => each(attempt))) : own;
    addHook(suite, kind, { body, timeout, trace: traceDeclaration(declareHook) }, order === "stack" && !isSetUp);
  };
}

export function createAroundHook(style: Style, kind: "all" | "each"): AnyFunction {
  const name = kind === "all" ? "aroundAll" : "aroundEach";
  return function declareHook(fn: AnyFunction, timeout?: number): void {
    requireFunction(fn, name);
    const suite = openSuite(`${name}()`);
    suite.around[kind].push({
      timeout,
      trace: traceDeclaration(declareHook),
      body: (attempt, proceed) => invoke(fn, attempt, { style, suite, args: [proceed] }),
    });
  };
}
