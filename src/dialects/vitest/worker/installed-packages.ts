// Spies, automocks and titles changed between Vitest's major versions, so they come from the installed one.
import path from "node:path";
import type { AnyFunction } from "../../../system/values.ts";
import { internalOf, missingInternal } from "../../../system/internals.ts";
import { type FileContext, currentFile } from "../../../worker/run/file-context.ts";
import { compatOf } from "../../../api/conventions.ts";
import { automock } from "../../../api/mocking/automock.ts";
import { type Mock, spies } from "../../../api/mocking/spies.ts";
import type * as Spy from "../../../api/mocking/spy-library.ts";
import type { VitestSettings } from "../settings.ts";

function installedTitle(file: FileContext): string {
  return `Vitest ${compatOf<VitestSettings>(file).installed!.version}`;
}

/** Evaluated in the file's own module graph, so that its state ends with the file. */
function importFromVitest(file: FileContext, name: string): Record<string, any> | undefined {
  const { installed } = compatOf<VitestSettings>(file);
  const entry = installed && file.loader.resolver.resolve(name, path.join(installed.folder, "package.json"), "import");
  return entry ? (file.loader.importFile(entry) as object) : undefined;
}

export function loadInstalledSpies(file: FileContext): typeof Spy {
  // Since version 5, Vitest has the package inside it. Only a package manager that hoists would find another copy.
  const isInlined = compatOf<VitestSettings>(file).installed!.major >= 5;
  const library = importFromVitest(file, isInlined ? "./dist/spy.js" : "@vitest/spy");
  if (!library) throw missingInternal("@vitest/spy", installedTitle(file));
  if (library.clearAllMocks) return library as typeof Spy;
  const all: Set<Mock> = library.mocks ?? internalOf(library, "spies", installedTitle(file));
  const forAll = (method: "mockClear" | "mockReset" | "mockRestore") => (): void => {
    for (const mock of [...all].toReversed()) mock[method]();
  };
  return {
    ...library,
    createMockInstance: () => library.fn(),
    clearAllMocks: forAll("mockClear"),
    resetAllMocks: forAll("mockReset"),
    restoreAllMocks: forAll("mockRestore"),
  } as never;
}

function loadMocker(file: FileContext): { mockObject?: AnyFunction } {
  const library = importFromVitest(file, "@vitest/mocker") ?? {};
  // The package came with version 2.1.
  const isExpected = (compatOf<VitestSettings>(file).installed?.major ?? 0) >= 3;
  if (isExpected && !library.mockObject) throw missingInternal("mockObject of @vitest/mocker", installedTitle(file));
  return library;
}

/** A copy of a module or an object in which every function is a mock. */
export function mockModule(actual: object, keepsBehaviour: boolean | undefined): object {
  const { mockObject } = currentFile().state(loadMocker);
  if (!mockObject)
    return automock(actual, { keepsBehaviour, keepsGetters: compatOf<VitestSettings>().installed !== undefined });
  const { spyOn, createMockInstance } = spies();
  const globalConstructors = { Object, Function, RegExp, Array, Map };
  return mockObject(
    { globalConstructors, spyOn, createMockInstance, type: keepsBehaviour ? "autospy" : "automock" },
    actual,
    {},
  );
}

/** How values are written into the titles of tables. */
export interface Display {
  format(template: string, args: unknown[], truncate: number | undefined): string;
  inspect(value: unknown, truncate: number | undefined): string;
}

export function loadInstalledDisplay(file: FileContext): Display {
  const isInlined = compatOf<VitestSettings>(file).installed!.major >= 5;
  const library = importFromVitest(file, isInlined ? "vitest/internal/browser" : "@vitest/utils");
  const [format, inspect] = ["format", isInlined ? "inspect" : "objDisplay"].map((name) =>
    internalOf(library ?? {}, name, installedTitle(file)),
  );
  return {
    format: (template, args, truncate) =>
      isInlined ? format([template, ...args], { truncate }) : format(template, ...args),
    inspect: (value, truncate) => inspect(value, { truncate }),
  };
}
