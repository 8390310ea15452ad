// What `vi.mock` and `jest.mock` have in common.
import fs from "node:fs";
import path from "node:path";
import { type FileContext, currentFile } from "../../worker/run/file-context.ts";
import { callerFile } from "../../system/call-site.ts";
import { isDependency, statOf, toPosix } from "../../system/files.ts";
import { getOrCreate } from "../../system/values.ts";
import { compatOf } from "../conventions.ts";

const MOCKS_FOLDER = "__mocks__";

/** A relative specifier starts at the file that made the call. */
export const importerOfCall = (): string => callerFile() ?? currentFile().path;

const rootsOf = (file: FileContext): string[] => compatOf(file).mockRoots ?? [file.settings.loader.root];

/** The file in a `__mocks__` folder that stands in for a module: beside a project file, or in the root for a package. */
export function findManualMock(specifier: string, importer: string): string | undefined {
  const file = currentFile();
  const { resolver } = file.loader;
  const id = resolver.resolve(specifier, importer, "import");
  const isProjectFile = id !== undefined && path.isAbsolute(id) && !isDependency(id);
  const beside = isProjectFile ? [path.join(path.dirname(id), MOCKS_FOLDER, path.parse(id).name)] : [];
  const inRoots = specifier.startsWith(".")
    ? []
    : rootsOf(file).map((root) => path.join(root, MOCKS_FOLDER, specifier.replace(/^node:/, "")));
  return [...beside, ...inRoots].map((candidate) => resolver.resolve(candidate, importer, "import")).find(Boolean);
}

const listings = new Map<string, string[]>();

/** The packages that have a manual mock, which Jest applies unasked. */
export function manuallyMockedPackages(file: FileContext): string[] {
  return rootsOf(file).flatMap((root) =>
    getOrCreate(listings, `${file.task.generation}${root}`, () => {
      const folder = path.join(root, MOCKS_FOLDER);
      const entries = statOf(folder)?.isDirectory()
        ? fs.readdirSync(folder, { recursive: true, encoding: "utf8" })
        : [];
      return entries
        .filter((entry) => /\.[cm]?[jt]sx?$/.test(entry))
        .map((entry) => toPosix(entry).replace(/(?:\/index)?\.\w+$/, ""));
    }),
  );
}
