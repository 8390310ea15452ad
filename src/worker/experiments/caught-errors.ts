// The errors that the project's code has thrown or caught during a test, and that the test never saw.
import type { Location } from "../../explain/failure.ts";
import { hideSecrets } from "../../explain/secrets/hide.ts";
import { isError } from "../../explain/shape.ts";
import { locationOf } from "../../explain/stack.ts";
import { isAssertionFailure, summarize } from "../../explain/thrown.ts";
import type { CaughtError } from "../../runner/findings.ts";
import { isObject, messageOf, peek } from "../../system/values.ts";

const MAX_SHOWN = 3;
const MAX_KEPT = 50;

export class CaughtErrors {
  readonly #errors = new Map<unknown, Omit<CaughtError, "summary">>();

  clear(): void {
    this.#errors.clear();
  }

  #add(error: unknown): Omit<CaughtError, "summary"> | undefined {
    // A wait that polls an assertion throws many.
    if (this.#errors.has(error) || !isError(error) || isAssertionFailure(error)) return this.#errors.get(error);
    if (this.#errors.size === MAX_KEPT) this.#errors.delete(this.#errors.keys().next().value);
    return this.#errors.set(error, { thrownAt: locationOf(error), variables: [] }).get(error);
  }

  noteThrow(error: unknown, readVariables: () => CaughtError["variables"]): void {
    const known = this.#errors.has(error) ? undefined : this.#add(error);
    if (known) known.variables = readVariables();
  }

  noteCatch(error: unknown, location: Location): void {
    const known = this.#add(error);
    if (known) known.caughtAt = location;
  }

  /** The latest ones, apart from what the test has failed with. */
  apartFrom(thrown: unknown): CaughtError[] {
    const reported = new Set<unknown>();
    for (let each = thrown; isObject(each) && !reported.has(each); each = peek(each, "cause")) reported.add(each);
    const distinct = new Map<string, CaughtError>();
    for (const [error, known] of this.#errors) {
      const summary = hideSecrets(summarize(`${String(peek(error, "name"))}: ${messageOf(error)}`));
      if (!reported.has(error)) distinct.set(JSON.stringify([summary, known.thrownAt]), { summary, ...known });
    }
    return [...distinct.values()].slice(-MAX_SHOWN);
  }
}
