import { type FileContext, currentFile } from "../../worker/run/file-context.ts";

/** Replacements that can be undone together, and are at the end of the file. */
export class Stubs {
  readonly #undo: (() => void)[] = [];

  constructor(file: FileContext) {
    file.atEnd.push(() => this.restore());
  }

  /** Returns a function that undoes this one replacement. */
  define(owner: object, key: PropertyKey, value: unknown): () => void {
    const before = Object.getOwnPropertyDescriptor(owner, key);
    Object.defineProperty(owner, key, {
      value,
      writable: true,
      enumerable: before?.enumerable ?? true,
      configurable: true,
    });
    return this.remember(
      () => void (before ? Reflect.defineProperty(owner, key, before) : Reflect.deleteProperty(owner, key)),
    );
  }

  remember(undo: () => void): () => void {
    this.#undo.push(undo);
    return undo;
  }

  restore(): void {
    while (this.#undo.length > 0) this.#undo.pop()!();
  }
}

/** Each call makes a separate group of stubs, which every file has its own copy of. */
export function stubGroup(): () => Stubs {
  const create = (file: FileContext): Stubs => new Stubs(file);
  return () => currentFile().state(create);
}

export const globalStubs = stubGroup();
export const envStubs = stubGroup();
export const propertyStubs = stubGroup();
