// What configuration files import from Vite and Vitest, so that neither has to be installed.
import path from "node:path";
import { parseEnv } from "node:util";
import { readTextIfPresent } from "../../system/files.ts";
import { noop } from "../../system/values.ts";
import { VITEST_DEFAULTS } from "./from-vitest.ts";
import type { Foreign } from "./project.ts";

/** Plugins whose work Inquest does itself. */
const BUILT_IN_PLUGINS = [
  "@vitejs/plugin-react",
  "@vitejs/plugin-react-swc",
  "@vitejs/plugin-react-oxc",
  "vite-tsconfig-paths",
];

const isPlain = (value: unknown): value is Foreign =>
  typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;

function mergeConfig(base: Foreign, overrides: Foreign): Foreign {
  const merged = { ...base };
  for (const [key, value] of Object.entries(overrides)) {
    if (value === undefined || value === null) continue;
    const before: unknown = merged[key];
    const areLists = before !== undefined && (Array.isArray(before) || Array.isArray(value));
    merged[key] = areLists
      ? [before, value].flat()
      : isPlain(before) && isPlain(value)
        ? mergeConfig(before, value)
        : value;
  }
  return merged;
}

function loadEnv(mode: string, folder: string, prefixes: string | string[] = "VITE_"): object {
  const files = [".env", ".env.local", `.env.${mode}`, `.env.${mode}.local`].map((name) =>
    parseEnv(readTextIfPresent(path.resolve(folder, name)) ?? ""),
  );
  const variables = Object.entries<string>(Object.assign({}, ...files, process.env));
  return Object.fromEntries(variables.filter(([name]) => [prefixes].flat().some((prefix) => name.startsWith(prefix))));
}

const same = <T>(config: T): T => config;

const helpers = (): object => ({
  defineConfig: same,
  defineProject: same,
  mergeConfig,
  loadEnv,
  configDefaults: { ...VITEST_DEFAULTS, coverage: { exclude: [] } },
  coverageConfigDefaults: { exclude: [] },
  defaultInclude: VITEST_DEFAULTS.include,
  defaultExclude: VITEST_DEFAULTS.exclude,
});

export const viteModules: Record<string, () => unknown> = {
  vite: helpers,
  "vitest/config": helpers,
  ...Object.fromEntries(BUILT_IN_PLUGINS.map((name) => [name, () => noop])),
};
