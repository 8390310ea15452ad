// Additions to the matchers of the installed `expect`.
import { types } from "node:util";
import { EXPLAINED_MATCHERS, THROW_MATCHERS, explainMatcher, notingThrows } from "../../../explain/matcher-failure.ts";
import { FINDINGS, completeFindings } from "../../../explain/thrown.ts";
import type { AnyFunction } from "../../../system/values.ts";
import type { Foreign } from "../../shared/config/project.ts";

function explaining(name: string, original: AnyFunction): AnyFunction {
  const isAboutThrow = THROW_MATCHERS.includes(name);
  function matcher(this: Foreign, actual: unknown, ...args: unknown[]): unknown {
    const thrown: unknown[] = [];
    const subject = isAboutThrow && typeof actual === "function" ? notingThrows(actual, thrown) : actual;
    const result = original.call(this, subject, ...args);
    const isNegated = Boolean(this.isNot);
    if (result.pass !== isNegated) return result;
    const message: string = result.message();
    const findings = explainMatcher({ name, actual, args, thrown, isNegated });
    const explained = completeFindings({ message, matcherResult: result }, findings);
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

const isCollection = (value: unknown): boolean => types.isSet(value) || types.isMap(value);

/** Jest gives these patterns no tester for collections, so by themselves they take any two sets or maps for equal. */
export function compareCollectionsInPatterns(expect: Foreign): void {
  for (const name of ["objectContaining", "arrayContaining", "arrayOf"]) {
    const prototype: Foreign = expect[name] ? Object.getPrototypeOf(expect[name]([])) : {};
    const { getMatcherContext } = prototype;
    if (!getMatcherContext) continue;
    prototype.getMatcherContext = function (this: object): Foreign {
      const context = getMatcherContext.call(this);
      const { customTesters = [], utils } = context;
      const byContents = (a: unknown, b: unknown): boolean | undefined =>
        isCollection(a) && isCollection(b) ? utils.iterableEquality(a, b, customTesters) : undefined;
      return { ...context, customTesters: [...customTesters, byContents] };
    };
  }
}
