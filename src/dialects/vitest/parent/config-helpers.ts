// What configuration files import from Vite and Vitest, so that neither has to be loaded, or even installed.
import { type Variables, expanded, readEnvFile } from "../../../project/env/files.ts";
import type { Foreign } from "../../../project/definition.ts";
import { findInstalled } from "../../../project/installed.ts";
import { DEFAULT_INCLUDE, TYPE_TEST_INCLUDE, defaultCoverageExclude, defaultExclude } from "./defaults.ts";
import { BUNDLED_MAJOR } from "../settings.ts";

const isPlain = (value: unknown): value is Foreign =>
  typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;

export const aliasList = (given: Foreign | undefined): Foreign[] =>
  Array.isArray(given) ? given : Object.entries(given ?? {}).map(([find, replacement]) => ({ find, replacement }));

export function mergeConfig(base: Foreign, overrides: Foreign): Foreign {
  const merged = { ...base };
  for (const [key, value] of Object.entries(overrides)) {
    if (value === undefined || value === null) continue;
    const before: unknown = merged[key];
    const areLists = before !== undefined && (Array.isArray(before) || Array.isArray(value));
    // The first alias that matches wins, so those that override come first.
    merged[key] =
      key === "alias" && areLists
        ? [...aliasList(value), ...aliasList(before as Foreign)]
        : areLists
          ? [before, value].flat()
          : isPlain(before) && isPlain(value)
            ? mergeConfig(before, value)
            : value;
  }
  return merged;
}

export const envFileNames = (mode: string): string[] => [".env", ".env.local", `.env.${mode}`, `.env.${mode}.local`];

/** Later files win, and the environment wins over all. Vite 8 left dotenv for Node's parser. */
export function loadEnv(mode: string, folder: string, prefixes: string | string[] = "VITE_"): Record<string, string> {
  const vite = findInstalled("vite", findInstalled("vitest", process.cwd())?.folder ?? process.cwd());
  const grammar = vite && vite.major >= 8 ? "node" : "dotenv";
  const read = Object.assign({}, ...envFileNames(mode).map((name) => readEnvFile(name, folder, grammar)));
  const env = process.env as Variables;
  const variables = Object.entries({ ...expanded(read, env), ...env });
  return Object.fromEntries(variables.filter(([name]) => [prefixes].flat().some((prefix) => name.startsWith(prefix))));
}

const same = <T>(config: T): T => config;

export function createHelpers(): object {
  const major = findInstalled("vitest", process.cwd())?.major ?? BUNDLED_MAJOR;
  const [exclude, coverage] = [defaultExclude(major), { exclude: defaultCoverageExclude(major) }];
  return {
    defineConfig: same,
    defineProject: same,
    defineWorkspace: same,
    mergeConfig,
    loadEnv,
    configDefaults: { include: DEFAULT_INCLUDE, exclude, coverage, typecheck: { include: TYPE_TEST_INCLUDE, exclude } },
    coverageConfigDefaults: coverage,
    defaultInclude: DEFAULT_INCLUDE,
    defaultExclude: exclude,
  };
}
