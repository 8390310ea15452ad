// What rewritten assertions call. A passing assertion costs one array and one indirect call.
import { type AssertionSite, RUNTIME_GLOBAL, type Recorded } from "../explain/assertion-site.ts";
import { textSection } from "../explain/failure.ts";
import { boundText } from "../explain/text.ts";
import { attachExplanation, isAssertionFailure } from "../explain/thrown.ts";
import { currentScope } from "../panic/scope.ts";
import { type AnyFunction, messageOf, peek } from "../system/values.ts";
import { Expansion } from "./expansion.ts";
import { sketch } from "./sketch.ts";

/** Inquest's own assertions, which take the place of their call. */
const ownAssertions = new WeakMap<AnyFunction, (expand: () => Expansion, ...args: any[]) => unknown>();

export function registerAssertion(
  assertion: AnyFunction,
  withSite: (expand: () => Expansion, ...args: any[]) => unknown,
): void {
  ownAssertions.set(assertion, withSite);
}

const isNodeOk = (assertion: AnyFunction): boolean =>
  assertion.name === "ok" || peek(peek(assertion, "ok"), "name") === "ok";

function callForeign(
  site: AssertionSite,
  values: Recorded,
  receiver: unknown,
  assertion: AnyFunction,
  args: unknown[],
): unknown {
  const [condition, message] = args;
  // Left to itself, node:assert would quote the code around its caller, which is this file.
  const standIn =
    message === undefined &&
    (site.isForeign || "AssertionError" in assertion) &&
    isNodeOk(assertion) &&
    !("isOk" in assertion);
  try {
    return Reflect.apply(
      assertion,
      receiver,
      standIn ? [condition, `The expression evaluated to a falsy value:\n\n  ${site.callee}(${site.text})\n`] : args,
    );
  } catch (error) {
    if (error !== message && isAssertionFailure(error) && (site.isForeign || peek(error, "code") === "ERR_ASSERTION")) {
      if (standIn) Reflect.set(error as object, "generatedMessage", true);
      const explanation = new Expansion(site, values).explainCondition();
      if (message !== undefined) explanation.sections.push(textSection(boundText(messageOf(error)), "with message"));
      attachExplanation(error as object, () => explanation);
    }
    throw error;
  }
}

/** For an assertion whose first argument decides. */
function condition(
  site: string,
  values: Recorded,
  receiver: unknown,
  assertion: AnyFunction,
  ...args: unknown[]
): unknown {
  return args[0] ? assertion.apply(receiver, args) : call(site, values, receiver, assertion, ...args);
}

function call(site: string, values: Recorded, receiver: unknown, assertion: AnyFunction, ...args: unknown[]): unknown {
  const own = ownAssertions.get(assertion);
  if (own) return own(() => new Expansion(JSON.parse(site), values), ...args);
  return args[0] || typeof assertion !== "function"
    ? assertion.apply(receiver, args)
    : callForeign(JSON.parse(site), values, receiver, assertion, args);
}

const runtime = {
  condition,
  call,
  /** Rewritten code calls this with `?.`, so in production the arguments are never evaluated. */
  get debugCondition(): typeof condition | undefined {
    return process.env.NODE_ENV === "production" ? undefined : condition;
  },
  keep<T>(values: Recorded, slot: number, value: T): T {
    if (typeof value === "object" && value !== null) (values.before ??= [])[slot] = sketch(value);
    return (values[slot] = value);
  },
  /** Handles what an assertion statement threw, in a test file that may run softly. */
  soften(error: unknown): void {
    const { owner } = currentScope();
    if (!owner?.soft || !owner.recordCheck || !isAssertionFailure(error)) throw error;
    owner.recordCheck(() => error);
  },
};

export function installRewriteRuntime(): void {
  Object.defineProperty(globalThis, RUNTIME_GLOBAL, { value: runtime, configurable: true });
}
