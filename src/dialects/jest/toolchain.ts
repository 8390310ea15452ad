// The loader's view of the project's transformers and of Jest's resolver.
import path from "node:path";
import { stripColor } from "../../explain/text.ts";
import type { RequestKind } from "../../loader/resolver.ts";
import type { Ask, Compilation, Toolchain } from "../../loader/toolchain.ts";
import { isDependency, isScript, readTextIfPresent, stampOf } from "../../system/files.ts";
import { getOrCreate, messageOf, toArray } from "../../system/values.ts";
import { internalOf } from "../../system/internals.ts";
import type { Foreign } from "../../project/definition.ts";
import { faultIn } from "../shared/host/fault.ts";
import type { JestSettings, JestQuestion, Transformed } from "./host/protocol.ts";
import { JestPackages, defaultOf } from "./packages.ts";
import { patternMatcher } from "./selection.ts";

const own = (table: Record<string, string>, name: string): string | undefined =>
  Object.hasOwn(table, name) ? table[name] : undefined;

/** What a specifier means to Jest. */
export interface Resolution {
  /** Names the module in the tables of mocks, even if it does not exist. */
  id: string;
  /** A path, or the `node:` name of a core module. */
  file?: string;
  failure?: unknown;
  /** The replacement that `moduleNameMapper` or a `__mocks__` folder has for the name. */
  manualMock?: string;
  isMapped?: boolean;
  /** What `moduleNameMapper` has it try, in order. */
  mappedTo?: string[];
}

export class JestToolchain implements Toolchain {
  variant = "jest";
  readonly packages: JestPackages;
  readonly #isTransformed: (file: string) => boolean;
  readonly #resolutions = new Map<string, Resolution>();
  #resolver: Foreign | undefined;

  constructor(
    readonly ask: (question: JestQuestion) => ReturnType<Ask>,
    private readonly settings: JestSettings,
  ) {
    const { transform, transformIgnorePatterns } = settings.config;
    const [isMatched, isIgnored] = [
      patternMatcher((transform ?? []).map(([pattern]: string[]) => pattern)),
      patternMatcher(transformIgnorePatterns),
    ];
    this.#isTransformed = (file) => isMatched(file) && !isIgnored(file);
    this.packages = new JestPackages(settings.installed);
  }

  get moduleFolders(): string[] {
    const { modulePaths = [], moduleDirectories = [] } = this.settings.config;
    return [...modulePaths, ...moduleDirectories].filter((folder) => folder !== "node_modules");
  }

  get resolver(): Foreign {
    if (this.#resolver) return this.#resolver;
    const {
      config,
      listing: { mocks, packages },
    } = this.settings;
    const byName = {
      getModule: () => null,
      getPackage: (name: string) => own(packages, name) ?? null,
      getMockModule: (name: string) => own(mocks, name) ?? own(mocks, `${name}/index`),
    };
    const mappings = (config.moduleNameMapper ?? []).map(([pattern, moduleName]: string[]) => ({
      moduleName,
      regex: new RegExp(pattern!),
    }));
    const Resolver = defaultOf(this.packages.load("jest-resolve"));
    internalOf(Resolver, "clearDefaultResolverCache", `Jest ${this.settings.installed.version}`).call(Resolver);
    return (this.#resolver = new Resolver(byName, {
      ...config,
      ...config.haste,
      hasCoreModules: true,
      extensions: config.moduleFileExtensions.map((each: string) => `.${each}`),
      moduleNameMapper: mappings.length > 0 ? mappings : null,
    }) as Foreign);
  }

  #mappingsOf(name: string): string[] {
    for (const [pattern, targets] of this.settings.config.moduleNameMapper ?? []) {
      const match = new RegExp(pattern).exec(name);
      if (match)
        return toArray<string>(targets).map((each) => each.replace(/\$(\d+)/g, (_, group) => match[group] ?? ""));
    }
    return [];
  }

  #resolveAnew(name: string, from: string, conditions: string[]): Resolution {
    const { resolver } = this;
    const options = { conditions };
    const isCore = resolver.isCoreModule(name);
    try {
      const isMapped = !isCore && Boolean(resolver.resolveStubModuleName(from, name, options));
      const manualMock =
        (isCore
          ? own(this.settings.listing.mocks, name.replace(/^node:/, ""))
          : resolver.getMockModule(from, name, options)) ?? undefined;
      try {
        const found: string = isCore ? name : resolver.resolveModule(from, name, options);
        const file = path.isAbsolute(found) ? found : found.replace(/^(?:node:)?/, "node:");
        // Before version 30, `fs` and `node:fs` are mocked apart.
        const id = isCore && this.settings.installed.major < 30 ? name : file;
        return { id, file, manualMock, isMapped, mappedTo: isMapped ? this.#mappingsOf(name) : undefined };
      } catch (failure) {
        return { id: name.startsWith(".") ? path.resolve(path.dirname(from), name) : name, failure, manualMock };
      }
    } catch (failure) {
      return { id: name, failure: new Error(stripColor(messageOf(failure))) };
    }
  }

  resolution(name: string, from: string, conditions: string[]): Resolution {
    const key = `${path.dirname(from)}\0${name}\0${conditions.join()}`;
    const found = getOrCreate(this.#resolutions, key, () => this.#resolveAnew(name, from, conditions));
    // A test may yet create the file.
    if (found.failure) this.#resolutions.delete(key);
    return found;
  }

  resolve(specifier: string, importer: string, kind: RequestKind): string | undefined {
    return this.resolution(specifier, importer, [kind, "default", "node"]).file;
  }

  #isLeftToInquest(id: string): boolean {
    return this.settings.prefersOwnCompiler && isScript(id);
  }

  takes(id: string): boolean {
    return !id.endsWith(".json") && !this.#isLeftToInquest(id) && this.#isTransformed(id);
  }

  /** `isModule` is Node's opinion. */
  isModule(id: string, isModule: boolean): boolean {
    const { usesEsm, config } = this.settings;
    const extension = path.extname(id);
    if (!usesEsm) return false;
    return extension === ".js"
      ? isModule
      : extension === ".mjs" || Boolean(config.extensionsToTreatAsEsm?.includes(extension));
  }

  formatOf(id: string, isModule: boolean): ReturnType<NonNullable<Toolchain["formatOf"]>> {
    return { isModule: this.isModule(id, isModule), isFinal: !this.#isLeftToInquest(id), wrapperName: "jest" };
  }

  compile(id: string, source: string, isModule: boolean): Compilation | undefined {
    if (!this.takes(id))
      return isDependency(id) || this.#isLeftToInquest(id)
        ? undefined
        : { code: source, map: () => undefined, inputs: [] };
    const result = this.ask({
      type: "transform",
      file: id,
      stamp: stampOf(id),
      isModule: this.isModule(id, isModule),
    }) as Transformed;
    if ("fault" in result) throw faultIn(id, result.fault);
    const { code, mapFile, inputs } = result;
    return { code, inputs, map: () => (mapFile && readTextIfPresent(mapFile)) || undefined };
  }

  forget(): void {
    // What is installed does not move while tests run.
    for (const [key, { file }] of this.#resolutions) if (!file || !isDependency(file)) this.#resolutions.delete(key);
    this.#resolver = undefined;
  }
}
