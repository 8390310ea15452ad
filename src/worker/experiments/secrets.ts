// Tells what must not be shown of the values that a diagnosis comes across.
import path from "node:path";
import { hideSecrets } from "../../explain/secrets/hide.ts";
import { isSecretName } from "../../explain/secrets/names.ts";

/** The names in JSON, a query, a form or a header. */
const NAME_IN_TEXT = /(?<![\w-])([\w-]{1,60})\\?["']?\s{0,8}[:=]/g;
/** Shorter values, such as "test" or "1", are too common to mean anything. */
const MIN_LENGTH = 6;
/** Far more than is shown of a text. */
const MAX_SEARCHED = 4000;

export class Secrets {
  readonly #env = { ...process.env };
  readonly #values = new Set<string>();

  constructor() {
    for (const [name, value = ""] of Object.entries(this.#env))
      if (
        isSecretName(name) ? name !== "PWD" : !path.isAbsolute(value) && !/^(?:npm_|NODE_ENV$|USER|LOGNAME)/.test(name)
      )
        this.learn(value);
  }

  /** A value that is hidden in one place is hidden wherever else it is met. */
  learn(value: unknown): void {
    if (typeof value === "string" && value.length >= MIN_LENGTH) this.#values.add(value);
  }

  hides(name: string, value: unknown): boolean {
    if (value === undefined || value === null || typeof value === "boolean" || typeof value === "function")
      return false;
    if (isSecretName(name)) return (this.learn(value), true);
    if (typeof value !== "string") return false;
    const start = value.slice(0, MAX_SEARCHED);
    if (this.#env[name] === value || hideSecrets(start) !== start) return true;
    for (const [, inner] of value.matchAll(NAME_IN_TEXT)) if (isSecretName(inner!)) return true;
    return [...this.#values].some((secret) => value.includes(secret));
  }
}
