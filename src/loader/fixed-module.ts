// CommonJS, JSON and built-in modules as Node's own `import` gives them: with names that are known before they run,
// and values that are read once.
import { readCache, writeCache } from "../system/cache.ts";
import { getOrCreate, isObject, peek } from "../system/values.ts";
import { type CompiledModule, transformer } from "./compiled-module.ts";
import type { Importable } from "./foreign-module.ts";

const [MAJOR, MINOR] = process.versions.node.split(".").map(Number) as [number, number];
const HAS_WHOLE_EXPORT = MAJOR > 23 || (MAJOR === 23 && MINOR > 0);

type Lexed = ReturnType<ReturnType<typeof transformer>["commonJsExportsOf"]>;

const lexed = new WeakMap<CompiledModule, Lexed>();

function lex({ source, options: { file } }: CompiledModule): Lexed {
  const known = readCache(`${file}.names`, source);
  if (known) return JSON.parse(known.toString());
  const found = transformer().commonJsExportsOf(source);
  writeCache(`${file}.names`, source, JSON.stringify(found));
  return found;
}

/** `follow` gives the CommonJS module that another one passes on. */
export function namesOfCommonJs(
  first: CompiledModule,
  follow: (specifier: string, importer: string) => CompiledModule | undefined,
): string[] {
  const names = HAS_WHOLE_EXPORT ? ["module.exports"] : [];
  const modules = new Set([first]);
  for (const module of modules) {
    const { exports, reexports } = getOrCreate(lexed, module, () => lex(module));
    names.push(...exports);
    for (const specifier of reexports) modules.add(follow(specifier, module.options.file) ?? module);
  }
  return names;
}

const ADVICE = {
  builtin: undefined,
  commonjs:
    "It is CommonJS, of which Node only sees names that are plainly assigned. Import the default, and take the name from it.",
  json: "JSON only has a default export.",
};

export class FixedModule implements Importable {
  readonly isOpen = false;
  readonly #exports: Record<string, unknown> = Object.create(null, { [Symbol.toStringTag]: { value: "Module" } });
  #hasRun = false;

  constructor(
    readonly format: keyof typeof ADVICE,
    names: string[],
    private readonly load: () => unknown,
  ) {
    for (const name of [...names, "default"].toSorted()) this.#exports[name] = undefined;
  }

  adviceOnMissing(): string | undefined {
    return ADVICE[this.format];
  }

  evaluate(): this {
    if (!this.#hasRun) this.read();
    this.#hasRun = true;
    return this;
  }

  /** Takes the present values, as `syncBuiltinESMExports` does again. */
  read(): void {
    const [value, exports] = [this.load(), this.#exports];
    for (const name of Object.keys(exports)) {
      const own = isObject(value) ? Object.getOwnPropertyDescriptor(value, name) : undefined;
      const isWhole = name === "default" || name === "module.exports";
      // A getter of Node's may load much of Node.
      if (own?.get && !isWhole && this.format === "builtin")
        Object.defineProperty(exports, name, { get: () => peek(value, name) });
      else Object.defineProperty(exports, name, { value: isWhole ? value : own && peek(value, name), writable: false });
    }
  }

  holderOf(): Record<string, unknown> {
    return this.#exports;
  }

  provides(name: string): boolean {
    return name in this.#exports;
  }

  isFixed(): boolean {
    return this.#hasRun && this.format !== "builtin";
  }

  names(): string[] {
    return Object.keys(this.#exports);
  }

  namespace(): object {
    return this.#exports;
  }
}
