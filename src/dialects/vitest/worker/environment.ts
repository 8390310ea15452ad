// Opens a file's environment with the installed Vitest's own module for it, or with the project's.
import path from "node:path";
import { pathToFileURL } from "node:url";
import { boot } from "../../../system/bundles.ts";
import { relativeTo } from "../../../system/files.ts";
import { type AnyFunction, noop, peek } from "../../../system/values.ts";
import type { FileContext } from "../../../worker/run/file-context.ts";
import { compatOf } from "../../../api/conventions.ts";
import {
  findEnvironmentPackage,
  openEnvironment as openOwnEnvironment,
  pragmaIn,
  reportWindowErrors,
} from "../../../api/dom.ts";
import type { Installed } from "../../../project/installed.ts";
import type { VitestSettings } from "../settings.ts";

interface Environment {
  viteEnvironment?: string;
  transformMode?: "web" | "ssr";
  setup(global: object, options: object): Promise<{ teardown?: AnyFunction }> | { teardown?: AnyFunction };
}

/** Vitest's own environments, with the package that each needs. */
const PACKAGES: Record<string, string> = {
  jsdom: "jsdom",
  "happy-dom": "happy-dom",
  "edge-runtime": "@edge-runtime/vm",
};

/** Loaded once for each worker, outside the module graph: only the window is new for each file. */
const builtIn = new Map<string, Environment>();

async function loadBuiltIn(
  name: string,
  file: FileContext,
  { folder }: Installed,
  adopt: () => void,
): Promise<Environment> {
  const importer = path.join(folder, "package.json");
  const library = findEnvironmentPackage(PACKAGES[name]!, file, importer);
  const entry = ["vitest/environments", "vitest/runtime"]
    .map((each) => file.loader.resolver.resolve(each, importer, "import"))
    .find(Boolean)!;
  const { warn } = console;
  // Version 4.1 warns that the first, which loads faster, is on its way out.
  console.warn = noop;
  const [module] = await boot
    .loadOutsideGraph(() => Promise.all([entry, library].map((each) => boot.importNatively(pathToFileURL(each).href))))
    .finally(() => (console.warn = warn));
  builtIn.set(name, module!.builtinEnvironments[name]);
  adopt();
  return builtIn.get(name)!;
}

async function loadCustom(name: string, file: FileContext, root: string): Promise<Environment> {
  const specifier =
    name.startsWith(".") || path.isAbsolute(name) ? path.resolve(root, name) : `vitest-environment-${name}`;
  const importer = path.join(root, "package.json");
  if (!file.loader.resolver.resolve(specifier, importer, "import"))
    throw new Error(`There is no environment "${name}". Check the name, or install ${specifier}.`);
  const environment = peek(await file.loader.importActual(specifier, importer), "default");
  if (typeof peek(environment, "setup") !== "function")
    throw new TypeError(`The environment "${name}" must export by default an object with a setup function.`);
  // Tests do not share its modules, which may be compiled in another way.
  if (file.settings.isolate !== "none") file.loader.resetModules();
  return environment as Environment;
}

export async function openEnvironment(file: FileContext, adopt: () => void): Promise<void> {
  const { installed, root = file.settings.cwd, environmentsByGlob, variantsByGlob } = compatOf<VitestSettings>(file);
  const { toolchain } = file.loader.resolver;
  const byGlob = (pairs: [RegExp, string][] = []): string | undefined =>
    pairs.find(([pattern]) => pattern.test(file.path) || pattern.test(relativeTo(root, file.path)))?.[1];
  const pragma = /@(?:inquest|vitest|jest)-environment\s+([\w-]+)\b/.exec(file.source)?.[1];
  const name = pragma ?? byGlob(environmentsByGlob) ?? file.settings.environment;
  const isBuiltIn = Object.hasOwn(PACKAGES, name);
  if (toolchain) toolchain.variant = "ssr";
  if (isBuiltIn && !installed) return openOwnEnvironment(file, adopt, name);
  const environment =
    name === "node"
      ? undefined
      : isBuiltIn
        ? (builtIn.get(name) ?? (await loadBuiltIn(name, file, installed!, adopt)))
        : await loadCustom(name, file, root);

  const variant =
    byGlob(variantsByGlob) ?? environment?.viteEnvironment ?? (environment?.transformMode === "web" ? "client" : "ssr");
  if (toolchain) toolchain.variant = variant;
  if (installed) process.env.SSR = variant === "client" ? "" : "1";
  if (!environment) return;
  const inFile = pragmaIn(file.source, "environment-options");
  const options = inFile ? { [name === "happy-dom" ? "happyDOM" : name]: JSON.parse(inFile) } : {};
  const opened = await environment.setup(globalThis, {
    ...structuredClone(file.settings.environmentOptions),
    ...options,
  });
  file.atEnd.push(() => opened?.teardown?.(globalThis));
  if (typeof peek(globalThis, "document") === "object" && "addEventListener" in globalThis)
    reportWindowErrors(globalThis);
}
