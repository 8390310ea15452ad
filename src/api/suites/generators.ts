// Calling a generator function runs none of it, so a test that is one has to be driven.
import { noteOrigin } from "../../explain/origins.ts";
import type { AnyFunction } from "../../system/values.ts";

async function drive(steps: Generator | AsyncGenerator): Promise<void> {
  for (let step = await steps.next(); !step.done;)
    step = await Promise.resolve(step.value).then(
      (value) => steps.next(value),
      (error) => steps.throw(error),
    );
}

/** Calls a test or a hook. What a generator yields is awaited and handed back to it. */
export function callBody(fn: AnyFunction, self: unknown, args: unknown[]): unknown {
  const result: unknown = fn.apply(self, args);
  const kind: unknown = Reflect.get(fn, Symbol.toStringTag);
  return kind === "GeneratorFunction" || kind === "AsyncGeneratorFunction"
    ? drive(result as Generator).catch((error: unknown) => {
        noteOrigin(error, "generator");
        throw error;
      })
    : result;
}
