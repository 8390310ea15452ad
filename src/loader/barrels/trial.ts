// Watches packages' barrels as they load whole, to learn whether their modules are as free of effects as they claim.
import { types } from "node:util";
import type { Listed } from "../../inputs/recorder.ts";
import { observedVariables } from "../../inputs/observe-variables.ts";
import { getOrCreate, isObject } from "../../system/values.ts";
import { EsModule } from "../es-module.ts";
import { isBuiltInObject, sizeOf, watchGlobals } from "./global-state.ts";

const MAX_DEPTH = 3;
const MAX_INDEX_SIZE = 10;
const { ownKeys, getOwnPropertyDescriptor } = Reflect;

/** An object as its module left it. */
interface Likeness {
  object: object;
  size: number;
  values: unknown[];
}

const valuesOf = (object: object): unknown[] =>
  ArrayBuffer.isView(object) ? [] : ownKeys(object).map((key) => getOwnPropertyDescriptor(object, key)?.value);

const isAlike = ({ object, size, values }: Likeness): boolean =>
  sizeOf(object) === size && valuesOf(object).every((value, index) => Object.is(value, values[index]));

export class Trial {
  /** The modules during which, or just before which, something global changed. */
  readonly withEffects = new Set<string>();
  /** Modules that have changed the exports of one that they import. */
  readonly patches: [patched: string, patcher: string][] = [];
  /** Those that were read, with their values. */
  readonly variables = new Map<string, string | undefined>();
  readonly #exports = new Map<string, Likeness[]>();
  readonly #bindings = new Map<string, (() => boolean)[]>();
  readonly #seen = new WeakSet<object>();
  readonly #env = process.env;
  readonly #view: NodeJS.ProcessEnv;
  #hasGlobalChanged = watchGlobals();
  #hasSetVariable = false;

  constructor() {
    const noteVariable = (name: string | Listed): void => {
      if (typeof name === "string" && !this.variables.has(name)) this.variables.set(name, this.#env[name]);
    };

    process.env = this.#view = observedVariables(this.#env, {
      noteVariable,
      noteAssignment: () => (this.#hasSetVariable = true),
    });
  }

  #likenessesOf(value: unknown, depth: number, found: Likeness[]): Likeness[] {
    if (!isObject(value) || this.#seen.has(value) || types.isProxy(value) || isBuiltInObject(value)) return found;
    this.#seen.add(value);
    const values = valuesOf(value);
    found.push({ object: value, size: sizeOf(value), values });
    for (const each of depth < MAX_DEPTH ? values : []) this.#likenessesOf(each, depth + 1, found);
    return found;
  }

  /** What a module imports, also by way of an index. */
  #sourcesOf(module: EsModule, hops: number): EsModule[] {
    const direct = module.tables.imports
      .map((_, index) => module.originAt(index))
      .filter((each) => each instanceof EsModule);
    const isIndex = ({ tables }: EsModule): boolean =>
      tables.exports.length === 0 && tables.imports.length <= MAX_INDEX_SIZE;
    return direct.flatMap((each) => (hops > 0 && isIndex(each) ? this.#sourcesOf(each, hops - 1) : each));
  }

  #notePatchesBy(module: EsModule): void {
    for (const { id } of this.#sourcesOf(module, 1)) {
      const changed = this.#exports.get(id)?.filter((each) => !isAlike(each)) ?? [];
      if (changed.length > 0) this.patches.push([id, module.id]);
      for (const each of changed) Object.assign(each, { size: sizeOf(each.object), values: valuesOf(each.object) });
    }
  }

  /** Called when a module's body has run. */
  after(module: EsModule): void {
    const { id, exports, tables } = module;
    this.#notePatchesBy(module);
    if (this.#hasSetVariable || this.#hasGlobalChanged()) {
      this.withEffects.add(id);
      [this.#hasGlobalChanged, this.#hasSetVariable] = [watchGlobals(), false];
    }
    const found: Likeness[] = [];
    // One that awaits has not finished, and no barrel above it leaves anything out.
    for (const name of tables.isAsync ? [] : tables.exports) {
      const value = exports[name];
      this.#likenessesOf(value, 1, found);
      if (tables.mutableExports.includes(name))
        getOrCreate(this.#bindings, id, () => []).push(() => !Object.is(exports[name], value));
    }
    if (found.length > 0) this.#exports.set(id, found);
  }

  /** Whether its exports have been changed by a module that cannot be named. */
  isPatched(id: string): boolean {
    const isReassigned = this.#bindings.get(id)?.some((hasChanged) => hasChanged());
    return isReassigned || (this.#exports.get(id)?.some((each) => !isAlike(each)) ?? false);
  }

  end(): void {
    if (process.env === this.#view) process.env = this.#env;
  }
}
