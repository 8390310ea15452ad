// Finds the modules that had loaded before a mock was set, and so do not see it.
import path from "node:path";
import { isDependency, relativeTo } from "../../system/files.ts";
import { listed } from "../../system/words.ts";
import type { FileContext } from "./file-context.ts";

const MAX_NAMED = 3;
/** One that is indented may be in a function, and so run after the mock. */
const TOP_LEVEL_REQUIRE = /^(?:\S.*?)?\brequire\(["']([^"']+)["']\)/gm;

type Resolve = (specifier: string, importer: string) => string | undefined;

interface MockCall {
  specifier: string;
  /** The project's modules that had run by then, with their exports. */
  loaded: [id: string, exports: unknown][];
  resolve: Resolve;
}

/** By the id of the module that is mocked. */
const createCalls = (): Map<string, MockCall> => new Map();

export function noteMock(
  file: FileContext,
  specifier: string,
  importer: string,
  isSet: boolean,
  resolve: Resolve,
): void {
  const [calls, id] = [file.state(createCalls), resolve(specifier, importer)];
  if (id === undefined) return;
  const hasRun = ([each]: [string, unknown]): boolean =>
    path.isAbsolute(each) &&
    !isDependency(each) &&
    (file.loader.instances.stateOf(each) ?? "done") === "done" &&
    !(file.isCollecting && (each === importer || each === file.path));
  const loaded = isSet ? [...file.loadedModules()].filter(hasRun) : [];
  if (loaded.length > 0) calls.set(id, { specifier, loaded, resolve });
  else calls.delete(id);
}

function importsOf({ loader }: FileContext, id: string): string[] {
  const { tables, code = "" } = loader.compiler.loaded(id)?.transformed ?? {};
  return (
    tables?.imports.map(({ specifier }) => specifier) ?? [...code.matchAll(TOP_LEVEL_REQUIRE)].map(([, name]) => name!)
  );
}

export function lateMocksOf(file: FileContext): string[] {
  const calls = file.state(createCalls);
  const current = new Map(calls.size > 0 ? file.loadedModules() : []);
  return [...calls].flatMap(([mocked, { specifier, loaded, resolve }]) => {
    const names = loaded
      .filter(([id, exports]) => current.get(id) === exports)
      .filter(([id]) => importsOf(file, id).some((each) => resolve(each, id) === mocked))
      .map(([id]) => relativeTo(file.settings.loader.root, id));
    if (names.length === 0) return [];
    const some = listed([...new Set(names)].slice(0, MAX_NAMED));
    return `The mock of "${specifier}" came too late for ${some}, which had loaded already and cannot see it. Set the mock before the first import, or load the module anew after it.`;
  });
}
