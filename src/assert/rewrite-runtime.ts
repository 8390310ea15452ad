// What rewritten assertions call. A passing assertion costs one array and one indirect call.
import { type AssertionSite, RUNTIME_GLOBAL, type Recorded } from "../explain/assertion-site.ts";
import { textSection } from "../explain/failure.ts";
import { boundText } from "../explain/text.ts";
import { attachExplanation, isAssertionFailure } from "../explain/thrown.ts";
import { currentScope } from "../panic/scope.ts";
import { type AnyFunction, messageOf, peek } from "../system/values.ts";
import { judgeDropped } from "./dropped.ts";
import { onEscape } from "./escaped-errors.ts";
import { Expansion } from "./expansion.ts";
import { termHooks } from "./term-hooks.ts";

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
  return args[0] && !values.doubt ? assertion.apply(receiver, args) : call(site, values, receiver, assertion, ...args);
}

function call(site: string, values: Recorded, receiver: unknown, assertion: AnyFunction, ...args: unknown[]): unknown {
  const own = ownAssertions.get(assertion);
  if (own) return own(() => new Expansion(JSON.parse(site), values), ...args);
  return args[0] || typeof assertion !== "function"
    ? assertion.apply(receiver, args)
    : callForeign(JSON.parse(site), values, receiver, assertion, args);
}

/** For a call whose result nobody takes. */
function dropped(
  site: string,
  values: Recorded,
  receiver: unknown,
  question: AnyFunction,
  ...args: unknown[]
): unknown {
  return judgeDropped(() => new Expansion(JSON.parse(site), values), question, args, question.apply(receiver, args));
}

const runtime = {
  ...termHooks,
  onEscape,
  dropped,
  condition,
  call,
  /** Rewritten code calls this with `?.`, so in production the arguments are never evaluated. */
  get debugCondition(): typeof condition | undefined {
    return process.env.NODE_ENV === "production" ? undefined : condition;
  },
  /** Whether what an assertion statement threw has been dealt with, in a test file that may run softly. */
  soften(error: unknown): boolean {
    const { owner } = currentScope();
    if (!owner?.soft || !owner.recordCheck || !isAssertionFailure(error)) return false;
    owner.recordCheck(() => error);
    return true;
  },
};

export function installRewriteRuntime(): void {
  Object.defineProperty(globalThis, RUNTIME_GLOBAL, { value: runtime, configurable: true });
}
