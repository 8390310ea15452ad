/** Bad usage or configuration. Its message names the cause and the fix, and is shown without a stack. */
export class UsageError extends Error {
  override name = "UsageError";
}
