// Spies and automocks changed between Vitest's major versions, so they come from the project's own installation.
import path from "node:path";
import type { AnyFunction } from "../../../system/values.ts";
import { type FileContext, currentFile } from "../../../worker/run/file-context.ts";
import { compatOf } from "../../../api/conventions.ts";
import { automock } from "../../../api/mocking/automock.ts";
import { type Mock, spies } from "../../../api/mocking/spies.ts";
import type * as Spy from "../../../api/mocking/spy-library.ts";
import type { VitestSettings } from "../settings.ts";

/** Evaluated in the file's own module graph, so that its state ends with the file. */
function importFromVitest(file: FileContext, name: string): Record<string, any> | undefined {
  const { installed } = compatOf<VitestSettings>(file);
  const entry = installed && file.loader.resolver.resolve(name, path.join(installed.folder, "package.json"), "import");
  return entry ? (file.loader.importFile(entry) as object) : undefined;
}

export function loadInstalledSpies(file: FileContext): typeof Spy | undefined {
  const library = importFromVitest(file, "@vitest/spy");
  if (!library || library.clearAllMocks) return library as typeof Spy | undefined;
  const all: Set<Mock> = library.mocks ?? library.spies;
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

const loadMocker = (file: FileContext): { mockObject?: AnyFunction } => importFromVitest(file, "@vitest/mocker") ?? {};

/** A copy of a module or an object in which every function is a mock. */
export function mockModule(actual: object, keepsBehaviour: boolean | undefined): object {
  const { mockObject } = currentFile().state(loadMocker);
  if (!mockObject) return automock(actual, { keepsBehaviour });
  const { spyOn, createMockInstance } = spies();
  const globalConstructors = { Object, Function, RegExp, Array, Map };
  return mockObject(
    { globalConstructors, spyOn, createMockInstance, type: keepsBehaviour ? "autospy" : "automock" },
    actual,
    {},
  );
}
