// What configuration files import from Vite and Vitest, so that neither has to be loaded, or even installed.
import { readEnvFiles } from "../../../project/env-files.ts";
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

export function loadEnv(mode: string, folder: string, prefixes: string | string[] = "VITE_"): Record<string, string> {
  const variables = Object.entries({ ...readEnvFiles(envFileNames(mode), folder), ...process.env }) as [
    string,
    string,
  ][];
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
