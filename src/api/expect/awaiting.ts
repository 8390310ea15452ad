// Notices an asynchronous assertion that nobody awaits.
import { chai } from "@vitest/expect";
import { type AnyFunction, isObject } from "../../system/values.ts";
import type { ExpectHost } from "./types.ts";

/** `await` passes by the `then` of a plain promise, but calls that of a subclass. */
class WatchedPromise extends Promise<unknown> {
  static override readonly [Symbol.species] = Promise;
  onAwait: (() => void) | undefined;

  // oxlint-disable-next-line unicorn/no-thenable
  override then(...callbacks: any[]): Promise<any> {
    this.onAwait?.();
    this.onAwait = undefined;
    return super.then(...callbacks);
  }
}

export const watched = (outcome: Promise<unknown>, onAwait: () => void): Promise<unknown> =>
  Object.assign(new WatchedPromise((resolve, reject) => void outcome.then(resolve, reject)), { onAwait });

/** `isRequired` fails the test even if the assertion holds. Otherwise, the test waits for it. */
export function watchPromiseMatchers(host: ExpectHost, isRequired: () => boolean): void {
  for (const name of ["resolves", "rejects"]) {
    const original = Object.getOwnPropertyDescriptor(chai.Assertion.prototype, name)!.get!;
    Object.defineProperty(chai.Assertion.prototype, name, {
      configurable: true,
      get(this: object): object {
        const chain: object = new Proxy(original.call(this), {
          get(target, key) {
            const link: unknown = Reflect.get(target, key);
            if (typeof link !== "function") return isObject(link) && link instanceof chai.Assertion ? chain : link;
            return (...args: unknown[]) => {
              const outcome = (link as AnyFunction)(...args) as Promise<unknown>;
              const error: Error = chai.util.flag(target, "error");
              const release = host.oweAwait({ error, outcome: isRequired() ? undefined : outcome });
              return release ? watched(outcome, release) : outcome;
            };
          },
        });
        return chain;
      },
    });
  }
}
