import { chai, wrapAssertion } from "@vitest/expect";
import type { ExpectHost, SnapshotRequest } from "./types.ts";

type Request = Omit<SnapshotRequest, "received" | "error">;

const { util } = chai;

function thrownBy(assertion: object): unknown {
  const subject: unknown = util.flag(assertion, "object");
  if (util.flag(assertion, "promise") === "rejects") return subject;
  if (typeof subject !== "function")
    throw new TypeError(`A function that throws is needed, but got ${util.inspect(subject)}.`);
  try {
    subject();
  } catch (thrown) {
    return thrown;
  }
  throw new chai.AssertionError("expected the function to throw, but it returned");
}

/** The first argument is optional, and holds matchers for properties that vary. */
const withProperties = (args: unknown[]): [object | undefined, ...(string | undefined)[]] =>
  (typeof args[0] === "object" ? args : [undefined, ...args]) as [object | undefined];

export function addSnapshotMatchers(host: ExpectHost): void {
  const define = (name: string, toRequest: (...args: any[]) => Request): void => {
    function match(this: object, ...args: unknown[]): Promise<void> | undefined {
      if (util.flag(this, "negate")) throw new Error(`${name} cannot be used with .not.`);
      const request = toRequest(...args);
      const received: unknown = request.isThrown ? thrownBy(this) : util.flag(this, "object");
      const mismatch = host.matchSnapshot({ ...request, received, error: util.flag(this, "error") ?? new Error(name) });
      if (mismatch)
        throw new chai.AssertionError(mismatch.message, {
          actual: mismatch.actual,
          expected: mismatch.expected,
          showDiff: true,
        });
      return request.kind === "raw" ? Promise.resolve() : undefined;
    }
    util.addMethod(chai.Assertion.prototype, name, wrapAssertion(util, name, match));
  };
  for (const name of ["toMatchSnapshot", "matchSnapshot"]) {
    define(name, (...args) => {
      const [properties, hint] = withProperties(args);
      return { kind: "file", properties, hint };
    });
  }
  define("toMatchInlineSnapshot", (...args) => {
    const [properties, expected] = withProperties(args);
    return { kind: "inline", properties, expected };
  });
  define("toMatchFileSnapshot", (expected) => ({ kind: "raw", expected }));
  define("toThrowErrorMatchingSnapshot", (hint) => ({ kind: "file", isThrown: true, hint }));
  define("toThrowErrorMatchingInlineSnapshot", (expected) => ({ kind: "inline", isThrown: true, expected }));
}
