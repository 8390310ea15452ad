/** Bad usage or configuration. Its message names the cause and the fix, and is shown without a stack. */
export class UsageError extends Error {
  override name = "UsageError";

  /** Each bundle has its own copy of this class. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return this === UsageError
      ? value instanceof Error && value.name === "UsageError"
      : super[Symbol.hasInstance](value);
  }
}
