// Additions to the matchers of the installed `expect`.
import { types } from "node:util";
import { EXPLAINED_MATCHERS, THROW_MATCHERS, explainMatcher, notingThrows } from "../../../explain/matcher-failure.ts";
import { FINDINGS, completeFindings, explainNow } from "../../../explain/findings.ts";
import { noteOrigin } from "../../../explain/origins.ts";
import { isAssertionFailure } from "../../../explain/thrown.ts";
import type { AnyFunction } from "../../../system/values.ts";
import type { Foreign } from "../../../project/definition.ts";
import { once } from "../../../api/expect/cycles.ts";
import { waitIfUnawaited } from "./unawaited.ts";
import { heed, objectionCount } from "../../../api/expect/strictness.ts";

function explaining(name: string, original: AnyFunction): AnyFunction {
  const isAboutThrow = THROW_MATCHERS.includes(name);
  function matcher(this: Foreign, actual: unknown, ...args: unknown[]): unknown {
    const thrown: unknown[] = [];
    const subject = isAboutThrow && typeof actual === "function" ? notingThrows(actual, thrown) : actual;
    const objections = objectionCount();
    const result = original.call(this, subject, ...args);
    const isNegated = Boolean(this.isNot);
    if (result.pass !== isNegated) return result;
    const message: string = result.message();
    const findings = explainMatcher({ name, actual, args, thrown, isNegated });
    const explained = completeFindings({ message, matcherResult: result }, findings);
    if (objectionCount() > objections) noteOrigin(explained, "stricter-expect");
    return { ...result, message: () => message, [FINDINGS]: explained };
  }
  // One of these marks a matcher as Jest's own.
  for (const key of Object.getOwnPropertySymbols(original)) Reflect.set(matcher, key, Reflect.get(original, key));
  return matcher;
}

/** Has failures explained from what the matcher was given. Jest's verdicts and messages stay as they are. */
export function explainFailures(global: Foreign): void {
  const { matchers } = Reflect.get(global, Symbol.for("$$jest-matchers-object"));
  for (const name of EXPLAINED_MATCHERS) if (matchers[name]) matchers[name] = explaining(name, matchers[name]);
}

function explainRejections(chain: Foreign, promise: Promise<unknown>, isNegated: boolean, names: string[]): void {
  for (const name of names) {
    const original: AnyFunction | undefined = chain[name];
    if (!original) continue;
    chain[name] = (...args: unknown[]): Promise<unknown> =>
      original(...args).catch(async (error: unknown) => {
        const thrown = await promise.then(
          () => [],
          (reason: unknown) => [reason],
        );
        const wanted = THROW_MATCHERS.includes(name) ? args : [];
        if (thrown.length > 0 && isAssertionFailure(error))
          explainNow(error as object, explainMatcher({ name, actual: promise, args: wanted, thrown, isNegated }));
        throw error;
      });
  }
}

/** An unwanted rejection reaches none of the registered matchers, so it is taken from the promise itself. */
export const withExplainedRejections = (expect: AnyFunction): Foreign =>
  new Proxy(expect, {
    apply(target, receiver, args): unknown {
      const chain: Foreign = Reflect.apply(target, receiver, args);
      if (!types.isPromise(args[0])) return chain;
      explainRejections(chain.resolves, args[0], false, EXPLAINED_MATCHERS);
      explainRejections(chain.rejects, args[0], false, THROW_MATCHERS);
      explainRejections(chain.rejects.not, args[0], true, THROW_MATCHERS);
      waitIfUnawaited(chain, args[0]);
      return chain;
    },
  });

const isCollection = (value: unknown): value is object => types.isSet(value) || types.isMap(value);

/** Jest gives these patterns no tester for collections, so by themselves they take any two sets or maps for equal. */
export function compareCollectionsInPatterns(expect: Foreign): void {
  for (const name of ["objectContaining", "arrayContaining", "arrayOf"]) {
    const prototype: Foreign = expect[name] ? Object.getPrototypeOf(expect[name]([])) : {};
    const { getMatcherContext } = prototype;
    if (!getMatcherContext) continue;
    prototype.getMatcherContext = function (this: object): Foreign {
      const context = getMatcherContext.call(this);
      const { customTesters = [], utils } = context;
      // Nested collections come back here, as Jest's own record of cycles can overflow the stack.
      const byContents = (a: unknown, b: unknown): boolean | undefined =>
        isCollection(a) && isCollection(b) ? heed(once(a, b, () => utils.iterableEquality(a, b, testers))) : undefined;
      const testers = [...customTesters, byContents];
      return { ...context, customTesters: testers };
    };
  }
}
