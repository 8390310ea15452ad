import { escapeRegExp } from "../../../system/words.ts";
import type { ExpectAdapter } from "./types.ts";

/** For runners in whose `toThrow` an error stands for its message alone. */
export function throwByMessage(matchers: Parameters<ExpectAdapter>[0]["matchers"], takesEmptyAsAny: boolean): void {
  for (const name of ["toThrow", "toThrowError"]) {
    const original = matchers[name]!;
    matchers[name] = function (this: object, expected?: unknown): unknown {
      const message = expected instanceof Error ? new RegExp(`^${escapeRegExp(expected.message)}$`) : expected;
      return original.call(this, message === "" && takesEmptyAsAny ? undefined : message);
    };
  }
}
