// The parts of Vitest and Vite whose absence would change a result without any error.
import type { Foreign } from "../../../project/definition.ts";
import type { Installed } from "../../../project/installed.ts";
import { internalOf, missingInternal } from "../../../system/internals.ts";

/** Inquest does its work, and knows it by this name. */
const IMPORT_ANALYSIS = "vite:import-analysis";

export const serverOf = (project: Foreign): Foreign => project.vite ?? project.server;

/** What says whether a module is compiled or left to Node. */
export const externalizerOf = (project: Foreign): Foreign => project.vitenode ?? project._resolver;

export function checkInternals(project: Foreign, { version, major }: Installed): void {
  const [vitest, vite] = [`Vitest ${version}`, `the Vite of Vitest ${version}`];
  const server = serverOf(project);
  if (!server) throw missingInternal("a project's Vite server", vitest);
  internalOf(externalizerOf(project), "shouldExternalize", vitest);
  internalOf(server.config, "configFileDependencies", vite);
  if (!server.config.plugins.some(({ name }: Foreign) => name === IMPORT_ANALYSIS))
    throw missingInternal(`the plugin ${IMPORT_ANALYSIS}`, vite);
  // Before version 1, Vitest and the Vite that it may run on lack the rest.
  if (major < 1) return;
  for (const name of ["provide", "getProvidedContext"]) internalOf(project, name, vitest);
  if (major >= 3) internalOf(project, "createSpecification", vitest);
  const environment = major >= 4 ? internalOf(server.environments, "ssr", vite) : (server.environments?.ssr ?? server);
  internalOf(environment.moduleGraph, "_ensureEntryFromUrl", vite);
  internalOf(environment.pluginContainer, "watchChange", vite);
}
