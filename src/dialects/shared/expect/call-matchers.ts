import { chai } from "@vitest/expect";
import type { AnyFunction } from "../../../system/values.ts";

type Calls = unknown[][];

/** For each matcher: the one call that it was about, if there is one, and the arguments that it wanted. */
const COMPARED: Record<string, (calls: Calls, args: unknown[]) => [unknown[] | undefined, unknown[]]> = {
  toHaveBeenCalledWith: (calls, args) => [calls.length === 1 ? calls[0] : undefined, args],
  toHaveBeenLastCalledWith: (calls, args) => [calls.at(-1), args],
  toHaveBeenNthCalledWith: (calls, [position, ...args]) => [calls[Number(position) - 1], args],
};

/** These matchers draw a diff of their own into the message. With the two sides on the error, Inquest draws its own. */
export function exposeComparedCalls(): void {
  for (const [name, sidesOf] of Object.entries(COMPARED)) {
    chai.util.overwriteMethod(
      chai.Assertion.prototype,
      name,
      (original: AnyFunction) =>
        function (this: object, ...args: unknown[]) {
          try {
            return original.apply(this, args);
          } catch (error) {
            const [actual, expected] =
              error instanceof chai.AssertionError ? sidesOf(chai.util.flag(this, "object").mock.calls, args) : [];
            throw actual ? Object.assign(error as Error, { actual, expected }) : error;
          }
        },
    );
  }
}
