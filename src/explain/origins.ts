// How an error came about, kept beside it for the failure that is made of it.
import { isObject } from "../system/values.ts";
import type { FailureOrigin } from "./failure.ts";

const origins = new WeakMap<object, FailureOrigin>();

/** The first to be noted is the nearest to the cause. */
export function noteOrigin(error: unknown, origin: FailureOrigin): void {
  if (isObject(error) && !origins.has(error)) origins.set(error, origin);
}

export const originOf = (error: unknown): FailureOrigin | undefined =>
  isObject(error) ? origins.get(error) : undefined;
