// The public interface of `inquest/matchers`.
export {
  bagEq,
  contains,
  containsEach,
  disjointFrom,
  each,
  elementsAre,
  hasEntry,
  intersects,
  isEmpty,
  len,
  pointwise,
  setEq,
  subBagOf,
  subsetOf,
  superBagOf,
  supersetOf,
  unorderedElementsAre,
} from "../assert/matchers/collections.ts";
export {
  type Command,
  type CommandOptions,
  type CommandResult,
  command,
  exitCode,
  stderr,
  stdout,
} from "../assert/matchers/command.ts";
export { readsAs, rejects, resolves, returns, throws } from "../assert/matchers/effects.ts";
export type { Matcher } from "../assert/matchers/matcher.ts";
export { err, has, like, none, ok, resultOf, some } from "../assert/matchers/structure.ts";
export {
  type TextMatcher,
  type TextOptions,
  displaysAs,
  endsWith,
  excludes,
  includes,
  matchesRegex,
  startsWith,
} from "../assert/matchers/text.ts";
export {
  type MatcherDefinition,
  all,
  any,
  anything,
  approxEq,
  defineMatcher,
  eq,
  ge,
  gt,
  instanceOf,
  isFinite,
  isNaN,
  le,
  lt,
  ne,
  near,
  not,
  predicate,
  same,
} from "../assert/matchers/values.ts";
