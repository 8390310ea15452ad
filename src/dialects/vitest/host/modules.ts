// Resolves and compiles one project's modules with its plugins, each once for all workers.

import path from "node:path";
import { fileOf } from "../../../loader/resolver.ts";
import { specifiersIn } from "../../../loader/transform/imports.ts";
import { stripColor } from "../../../explain/text.ts";
import { isFile, readText, relativeTo, toPosix } from "../../../system/files.ts";
import { getOrCreate, messageOf, peek } from "../../../system/values.ts";
import type { Foreign } from "../../../project/definition.ts";
import type { Compilation, CompiledByVite, Fault, Resolution } from "../questions.ts";
import { type ModuleWork, inputs } from "./plugins.ts";
import { type PathChange, changeOf, whyAffected } from "../../../inputs/affects.ts";
import { type Input, UNKNOWN } from "../../../inputs/record.ts";
import { Recorder } from "../../../inputs/recorder.ts";
import { culpritOf } from "../../shared/host/steps.ts";
import { externalizerOf, serverOf } from "./internals.ts";

interface Version {
  stamp: string;
}

interface Entry {
  stamp: string;
  work: ModuleWork;
  result: Promise<{ code: string; map: unknown } | null>;
}

const CLIENT = "/@vite/client";
/** What style sheets need of Vite's browser client. */
const CLIENT_CODE = `
const sheets = new Map();
export function updateStyle(id, css) {
  if (typeof document === "undefined") return;
  if (!sheets.has(id)) sheets.set(id, document.head.appendChild(document.createElement("style")));
  sheets.get(id).setAttribute("type", "text/css");
  sheets.get(id).setAttribute("data-vite-dev-id", id);
  sheets.get(id).textContent = css;
}
export const removeStyle = (id) => sheets.get(id)?.remove();
export const injectQuery = (url) => url;`;

/** Vite's ids, by the ones that workers use: a real path with a query that holds no separator, also for a virtual module. */
const viteIds = new Map<string, string>();

function toWorkerId(id: string, root: string): string {
  const [, name, query] = /^([^?]*)(.*)$/s.exec(id)!;
  const isReal = !id.includes("\0") && path.isAbsolute(name!) && isFile(name!);
  const workerId = isReal
    ? path.normalize(name!) + query!.replace(/[\\/]/g, encodeURIComponent)
    : path.join(root, `@virtual?${encodeURIComponent(id)}`);
  viteIds.set(workerId, id);
  return workerId;
}

/** The id may come from an earlier run. */
function toViteId(id: string): string {
  const virtual = /[\\/]@virtual\?(.*)$/s.exec(id)?.[1];
  return viteIds.get(id) ?? (virtual === undefined ? toPosix(id) : decodeURIComponent(virtual));
}

/** Vite 8 tells its own plugins what kind of module they are given. */
const moduleTypeOf = (id: string): string | undefined => /\.[cm]?(tsx?|jsx|json|css)$/.exec(id)?.[1];

const inputsOf = ({ own, readByPlugins }: ModuleWork): Input[] =>
  [own, ...readByPlugins].flatMap((recorder) => recorder.complete([]).inputs);

export function faultOf(error: unknown, id: string): Fault {
  const file = fileOf(id);
  const subject = relativeTo(process.cwd(), file);
  const culprit =
    culpritOf(error) ??
    (peek(error, "plugin") ? `The plugin "${String(peek(error, "plugin"))}" on ${subject}` : `Compiling ${subject}`);
  const message = stripColor(messageOf(error));
  const { line, column = 0, file: named } = (peek(error, "loc") ?? {}) as Foreign;
  const place = typeof named === "string" && isFile(named) ? path.resolve(named) : file;
  return {
    fault: peek(error, "isOverdue") ? message : `${culprit} failed: ${message}`,
    location: typeof line === "number" && isFile(place) ? { file: place, line, column: column + 1 } : undefined,
  };
}

function importsToResolveAhead(id: string, code: string): string[] {
  try {
    return specifiersIn(id, code);
  } catch {
    // The worker compiles it further, or reports the fault with its place.
    return [];
  }
}

/** The modules of one project, in one of Vite's environments. */
export class ModuleCompiler {
  readonly #server: Foreign;
  readonly #container: Foreign;
  readonly #graph: Foreign;
  /** Before version 6, Vite has one container, which is told the environment on each call. */
  readonly #options: { ssr?: boolean };
  readonly #entries = new Map<string, Entry>();
  readonly #resolutions = new Map<string, Resolution>();

  constructor(
    private readonly project: Foreign,
    variant: string,
  ) {
    const server = (this.#server = serverOf(project));
    const environment = server.environments?.[variant] ?? server.environments?.ssr ?? server;
    this.#container = environment.pluginContainer;
    this.#graph = environment.moduleGraph;
    this.#options = environment === server ? { ssr: variant !== "client" } : {};
  }

  async #isInlined(id: string): Promise<boolean> {
    return !(await externalizerOf(this.project).shouldExternalize(id));
  }

  async resolve(specifier: string, importer: string): Promise<Resolution | null> {
    const { root, cacheDir } = this.#server.config;
    if (specifier === CLIENT) return { id: toWorkerId(`\0${CLIENT}`, root), isInlined: true };
    const key = `${importer}\0${specifier}`;
    if (this.#resolutions.has(key)) return this.#resolutions.get(key)!;
    const request = specifier.replace(/^\/@id\/(?:__x00__)?/, (prefix) => (prefix.endsWith("_") ? "\0" : ""));
    const found = await inputs.during({ isSearch: true }, () =>
      this.#container.resolveId(request, toViteId(importer), this.#options),
    );
    const id: string | undefined = found?.id ?? (request.startsWith("\0") ? request : undefined);
    // Built-in modules, missing ones and those that Vite would bundle ahead are for Inquest's resolver.
    const isLeft =
      id === undefined ||
      (found?.external && !isFile(id)) ||
      /^(?:node:|data:|__vite-)/.test(id) ||
      id.startsWith(`${cacheDir}/`);
    if (isLeft) return null;
    const workerId = toWorkerId(id, root);
    const resolution = { id: workerId, isInlined: workerId.includes("@virtual?") || (await this.#isInlined(id)) };
    this.#resolutions.set(key, resolution);
    return resolution;
  }

  async #transform(workerId: string): Entry["result"] {
    const id = toViteId(workerId);
    if (id === `\0${CLIENT}`) return { code: CLIENT_CODE, map: null };
    const file = fileOf(workerId);
    if (isFile(file) && !(await this.#isInlined(id))) return null;
    // Plugins look a module up in the graph while they work on it.
    await this.#graph._ensureEntryFromUrl?.(id, ...(this.#options.ssr === undefined ? [] : [this.#options.ssr]), true, {
      id,
    });
    const loaded = await this.#container.load(id, this.#options);
    const code: string = loaded?.code ?? loaded ?? readText(file);
    return this.#container.transform(code, id, {
      ...this.#options,
      inMap: loaded?.map,
      moduleType: loaded?.moduleType ?? moduleTypeOf(id),
    });
  }

  #entryOf(id: string, { stamp }: Version): Entry {
    if (this.#entries.get(id)?.stamp !== stamp) this.#entries.delete(id);
    return getOrCreate(this.#entries, id, () => {
      const work: ModuleWork = { file: fileOf(id), own: new Recorder(), readByPlugins: new Set() };
      return { stamp, work, result: inputs.during(work, () => this.#transform(id)) };
    });
  }

  async compile(id: string, version: Version): Promise<Compilation | null> {
    const { result, work } = this.#entryOf(id, version);
    const { code, map } = (await result) ?? {};
    if (code === undefined) return null;
    const specifiers = importsToResolveAhead(id, code);
    // An import that fails is asked about again when its turn comes.
    const found = await Promise.all(specifiers.map((each) => this.resolve(each, id).catch(() => undefined)));
    const imports = specifiers.flatMap((each, index): CompiledByVite["imports"] =>
      found[index] === undefined ? [] : [[each, found[index]]],
    );
    const mapText = peek(map, "mappings")
      ? JSON.stringify({ version: 3, names: [], ...(map as object), sourcesContent: undefined })
      : null;
    return {
      code,
      imports,
      inputs: inputsOf(work),
      map: mapText,
    };
  }

  async update(changes: PathChange[]): Promise<void> {
    const change = changeOf(changes);
    for (const [id, { work, result }] of this.#entries) {
      const source: Input = { kind: "module", name: fileOf(id), fingerprint: UNKNOWN };
      if (whyAffected({ inputs: [source, ...inputsOf(work)], blindSpots: [] }, change)) this.#entries.delete(id);
      // What a failure was due to is not known.
      else result.catch(() => this.#entries.delete(id));
    }
    if (changes.some(({ kind }) => kind !== "changed")) this.#resolutions.clear();
    for (const { file, kind } of changes) {
      this.#graph.onFileChange(toPosix(file));
      await this.#container.watchChange?.(toPosix(file), {
        event: { added: "create", changed: "update", removed: "delete" }[kind],
      });
    }
  }
}
