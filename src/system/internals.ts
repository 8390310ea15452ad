// Reaches into Node and the project's tools, so that a part which has moved is an error and never a wrong result.
import { UsageError } from "./usage-error.ts";
import type { AnyFunction } from "./values.ts";

type Wrap = (original: AnyFunction) => AnyFunction;

/** `tool` is a name with a version, such as "Vitest 4.1.0". */
export function missingInternal(part: string, tool: string): UsageError {
  const message = `Inquest ${INQUEST_VERSION} relies on ${part}, which it cannot find in ${tool}. Update Inquest, or go back to a version with which it worked.`;
  // It may end a process that prints what it is given, and no frame would help.
  return Object.assign(new UsageError(message), { stack: message });
}

/** A member that every supported version of `tool` has. */
export function internalOf(owner: object | undefined, name: string, tool: string): any {
  const value: unknown = owner && Reflect.get(owner, name);
  if (value === undefined) throw missingInternal(name, tool);
  return value;
}

/** For a method that only some versions or platforms have. Returns whether it was replaced. */
export function wrapMethodIfPresent(owner: object, name: string, wrap: Wrap): boolean {
  const original: unknown = Reflect.get(owner, name);
  if (typeof original !== "function") return false;
  const wrapper = wrap(original as AnyFunction);
  for (const key of Reflect.ownKeys(original)) {
    if (key !== "prototype") Reflect.defineProperty(wrapper, key, Object.getOwnPropertyDescriptor(original, key)!);
  }
  return Reflect.set(owner, name, wrapper);
}

/** Replaces a method and keeps its name, length and other properties, such as `util.promisify.custom`. */
export function wrapMethod(owner: object, name: string, wrap: Wrap, tool?: string): void {
  if (!wrapMethodIfPresent(owner, name, wrap))
    throw missingInternal(`a replaceable ${name}()`, tool ?? `Node ${process.versions.node}`);
}
