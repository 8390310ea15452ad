// The loader's view of the project's Vite. A project without plugins only asks about what Inquest cannot compile.
import { isAsset } from "../../loader/assets.ts";
import { placed } from "../../loader/load-error.ts";
import { type RequestKind, fileOf } from "../../loader/resolver.ts";
import type { Ask, Compilation, Toolchain } from "../../loader/toolchain.ts";
import { isDependency, isFile, isScript, stampOf } from "../../system/files.ts";
import { getOrCreate } from "../../system/values.ts";
import { type CompiledByVite, type VitestQuestion, type Resolution, isFault } from "./questions.ts";

const VITE_QUERY = /[?&](?:url|worker|sharedworker|init|inline|no-inline)\b/;
/** Vitest empties these unless it is told otherwise, as Inquest does. */
const PLAIN_STYLE = /(?<!\.module)\.(?:css|less|s[ac]ss|styl|pcss)$/;

/** Where there is a DOM, Vite turns this into an address on its server. */
const ASSET_URL = /\bnew\s+URL\s*\(\s*["'`][^,]*,\s*import\.meta\.url/;
const WEB_WORKER_ENTRY = /[\\/]@vitest[\\/]web-worker[\\/]dist[\\/]index\.js$/;
const DEFINES_WEB_WORKERS = 'import { defineWebWorkers } from "@vitest/web-worker/pure"; defineWebWorkers();';

export class ViteToolchain implements Toolchain {
  variant = "ssr";
  /** By variant and importer, for the modules that Vite compiled. */
  readonly #imports = new Map<string, Map<string, Resolution | null>>();
  readonly #inlinedDependencies: Set<string>;

  /** Vitest compiles set-up files even if they are a dependency's. */
  constructor(
    private readonly askTools: Ask,
    private readonly usesVite: boolean,
    setUpFiles: string[] = [],
  ) {
    this.#inlinedDependencies = new Set(setUpFiles);
  }

  #ask<T>(question: VitestQuestion): T | null {
    const answer = this.askTools(question);
    if (!isFault(answer)) return answer as T | null;
    const error = Object.assign(new Error(answer.fault), { name: "Vite failed" });
    throw answer.location ? placed(error, error.name, answer.location) : error;
  }

  #importsOf(id: string): Map<string, Resolution | null> | undefined {
    return this.#imports.get(`${this.variant}\0${id}`);
  }

  resolve(specifier: string, importer: string, kind: RequestKind): string | undefined {
    if (kind === "require") return undefined;
    const isFromRoot = specifier.startsWith("/") && !isFile(fileOf(specifier));
    const isAsked =
      this.#importsOf(importer) !== undefined || (!isDependency(importer) && (this.usesVite || isFromRoot));
    if (!isAsked) return undefined;
    let found = this.#importsOf(importer)?.get(specifier);
    if (found === undefined)
      found = this.#ask<Resolution>({ type: "resolve", variant: this.variant, specifier, importer });
    if (found) getOrCreate(this.#imports, `${this.variant}\0${importer}`, () => new Map()).set(specifier, found);
    if (found?.isInlined && isDependency(found.id)) this.#inlinedDependencies.add(found.id);
    return found?.id;
  }

  #isInlined(id: string): boolean {
    return !isDependency(id) || this.#inlinedDependencies.has(id);
  }

  takes(id: string): boolean {
    if (WEB_WORKER_ENTRY.test(id)) return true;
    if (!this.#isInlined(id) || id.endsWith(".node")) return false;
    if (this.usesVite) return true;
    if (id !== fileOf(id)) return VITE_QUERY.test(id) || !isFile(fileOf(id));
    return (isAsset(id) || !(isScript(id) || id.endsWith(".json"))) && !PLAIN_STYLE.test(id);
  }

  compile(id: string, source: string): Compilation | undefined {
    if (WEB_WORKER_ENTRY.test(id)) return { code: DEFINES_WEB_WORKERS, inputs: [], map: () => undefined };
    const needsVite = source.includes("import.meta.glob") || (this.variant === "client" && ASSET_URL.test(source));
    if (!this.takes(id) && !(needsVite && this.#isInlined(id))) return undefined;
    const request = { variant: this.variant, id, stamp: stampOf(fileOf(id)) };
    const compiled = this.#ask<CompiledByVite>({ type: "compile", ...request });
    if (!compiled) return undefined;
    this.#imports.set(`${this.variant}\0${id}`, new Map(compiled.imports));
    return {
      code: compiled.code,
      inputs: compiled.inputs,
      map: () => this.#ask<string>({ type: "map", ...request }) ?? undefined,
    };
  }

  forget(): void {
    for (const [key, imports] of this.#imports) if (!isDependency(key)) imports.clear();
  }
}
