// `require("mocha")` is the class `Mocha`. A test that runs a suite of its own with it gets the installed one.
import { createRequire } from "node:module";
import path from "node:path";
import type { Foreign } from "../../../project/definition.ts";
import { findInstalled } from "../../../project/installed.ts";
import { words } from "../../../project/table.ts";
import { type FileContext, currentFile } from "../../../worker/run/file-context.ts";
import { withGetters } from "../../shared/adapter.ts";

const PARTS = words("Context Hook Runnable Runner interfaces reporters unloadFile utils");

function loadInstalled(file: FileContext): Foreign {
  const installed = findInstalled("mocha", path.dirname(file.path));
  if (!installed)
    throw new Error("Mocha's runner and reporters need Mocha itself. Install it with: npm install --save-dev mocha");
  const entry = createRequire(file.path).resolve(installed.folder);
  return (file.loader.importFile(entry) as Foreign).default;
}

const installedMocha = (): Foreign => currentFile().state(loadInstalled);

/** Mocha only loads for a file that uses one of these. */
export function withInstalledParts(own: object): object {
  function Mocha(...args: unknown[]): object {
    return Reflect.construct(installedMocha() as never, args);
  }
  return withGetters(
    Object.assign(Mocha, own, { Mocha }),
    Object.fromEntries(PARTS.map((name) => [name, () => installedMocha()[name]])),
  );
}
