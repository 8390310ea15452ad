import { chai, wrapAssertion } from "@vitest/expect";
import { propertiesFirst } from "./snapshot-arguments.ts";
import type { ExpectHost, ExpectRules, SnapshotMismatch, SnapshotRequest } from "./types.ts";

type Request = Omit<SnapshotRequest, "received" | "error">;

export interface Mismatch extends SnapshotMismatch {
  /** Where given, it takes the error, and the test goes on. */
  record?(error: Error): void;
}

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

export function addSnapshotMatchers(host: ExpectHost, rules: ExpectRules): void {
  const define = (name: string, toRequest: (...args: any[]) => Request): void => {
    function match(this: object, ...args: unknown[]): Promise<void> | undefined {
      if (util.flag(this, "negate")) throw new Error(`${name} cannot be used with .not.`);
      const request = toRequest(...args);
      const subject: unknown = request.isThrown ? thrownBy(this) : util.flag(this, "object");
      const isMessage = request.isThrown && rules.storesMessageOfThrown && subject instanceof Error;
      const received = isMessage ? subject.message : subject;
      const site: Error = util.flag(this, "error") ?? new Error(name);
      const mismatch: Mismatch | undefined = host.matchSnapshot({ ...request, received, error: site });
      if (mismatch) {
        const { message, actual, expected, record } = mismatch;
        const error = new chai.AssertionError(message, { actual, expected, showDiff: true });
        if (!record) throw error;
        record(error);
      }
      return request.kind === "raw" ? Promise.resolve() : undefined;
    }
    util.addMethod(chai.Assertion.prototype, name, wrapAssertion(util, name, match));
  };
  for (const name of ["toMatchSnapshot", "matchSnapshot"]) {
    define(name, (...args) => {
      const [properties, hint] = propertiesFirst(args);
      return { kind: "file", properties, hint };
    });
  }
  define("toMatchInlineSnapshot", (...args) => {
    const [properties, expected, hint] = propertiesFirst(args);
    return { kind: "inline", properties, expected, hint };
  });
  define("toMatchFileSnapshot", (expected, hint) => ({ kind: "raw", expected, hint }));
  define("toThrowErrorMatchingSnapshot", (hint) => ({ kind: "file", isThrown: true, hint }));
  define("toThrowErrorMatchingInlineSnapshot", (expected, hint) => ({
    kind: "inline",
    isThrown: true,
    expected,
    hint,
  }));
}
