/** The first argument of a snapshot matcher is optional, and holds matchers for properties that vary. */
export const propertiesFirst = (args: unknown[]): [object | undefined, ...(string | undefined)[]] =>
  (typeof args[0] === "string" ? [undefined, ...args] : args) as [object | undefined];
