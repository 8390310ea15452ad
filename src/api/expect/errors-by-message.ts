import { escapeRegExp } from "../../system/words.ts";
import type { MatcherCall } from "./types.ts";

/** For runners in whose `toThrow` an error stands for its message alone. */
export const throwByMessage = ({ proceed }: MatcherCall, expected?: unknown): unknown =>
  proceed(expected instanceof Error ? new RegExp(`^${escapeRegExp(expected.message)}$`) : expected);
