// Vite's part of a configuration, as far as Inquest's own resolver and compiler give the same result.
import type { Alias, LoaderOptions } from "../../loader/options.ts";
import type { TypeScriptSettings } from "../../loader/transform/types.ts";
import { toArray } from "../../system/values.ts";
import { listed } from "../../system/words.ts";
import { type Foreign, prefixAlias } from "../../project/definition.ts";
import { words } from "../../project/table.ts";
import { aliasList } from "./parent/config-helpers.ts";

const PLAIN_KEYS = words(`test root mode define resolve ssr plugins esbuild oxc envDir envPrefix extends
  build server preview optimizeDeps cacheDir publicDir logLevel clearScreen appType base customLogger worker`);
/** Every environment has these, or they only matter to a bundle. */
const USUAL_CONDITIONS = words("import require default node development production development|production");
const EFFECTIVE_HOOKS = words(
  "config configEnvironment configResolved configureServer buildStart resolveId load transform",
);

const isSet = (value: unknown): boolean => value !== undefined && value !== null && value !== false;
const keysBeyond = (section: Foreign | undefined, plain: string[], prefix = ""): string[] =>
  Object.keys(section ?? {})
    .filter((key) => isSet(section![key]) && !plain.includes(key))
    .map((key) => prefix + key);
const ownConditions = (conditions: string[] = []): string[] =>
  conditions.filter((name) => !USUAL_CONDITIONS.includes(name));

export async function pluginsOf(option: unknown): Promise<Foreign[]> {
  const settled = await option;
  return Array.isArray(settled)
    ? (await Promise.all(settled.map(pluginsOf))).flat()
    : settled
      ? [settled as Foreign]
      : [];
}

/** The settings for which the built-in path is not known to give Vite's result. */
export function settingsThatNeedVite(vite: Foreign, plugins: Foreign[]): string[] {
  const { resolve = {}, ssr = {}, test = {} } = vite;
  const conditions = [resolve.conditions, ssr.resolve?.conditions].map((each) => ownConditions(each).join());
  const processesCss = test.css === true || toArray(test.css?.include).length > 0;
  return [
    ...(plugins.length > 0 ? ["plugins"] : []),
    ...keysBeyond(vite, PLAIN_KEYS),
    ...keysBeyond(resolve, ["alias", "conditions"], "resolve."),
    ...keysBeyond(ssr, ["resolve"], "ssr."),
    ...["esbuild", "oxc"].flatMap((name) =>
      vite[name] === false ? name : keysBeyond(vite[name], ["target"], `${name}.`),
    ),
    ...(conditions[0] !== conditions[1] || /browser|module/.test(conditions[0]!) ? ["resolve.conditions"] : []),
    ...([resolve.alias, test.alias].flatMap(aliasList).some((alias) => alias.customResolver) ? ["customResolver"] : []),
    ...(processesCss ? ["css"] : []),
    ...keysBeyond(test.server?.deps, [], "server.deps."),
    ...keysBeyond(test.deps, ["optimizer", "web", "interopDefault"], "deps."),
  ];
}

/** Of those, the ones that cannot be left out where Vitest is not installed, with the reason. */
export function settingsOnlyViteHas(vite: Foreign, plugins: Foreign[]): [setting: string, reason: string][] {
  const effective = plugins.filter(
    (plugin) => plugin.apply !== "build" && EFFECTIVE_HOOKS.some((hook) => plugin[hook]),
  );
  const names = listed([...new Set(effective.map(({ name }) => name ?? "an unnamed one"))]);
  const needed = settingsThatNeedVite(vite, effective).filter((name) =>
    /^(?:plugins|customResolver|resolve\.preserveSymlinks|(?:esbuild|oxc)\.(?:jsxInject|define|inject|drop|pure|banner|footer))$/.test(
      name,
    ),
  );
  return needed.map((name) => [
    name,
    `${name === "plugins" ? `has ${names}, which ` : ""}needs Vitest, and that is not installed. Install it with: npm install --save-dev vitest`,
  ]);
}

function jsxSettingsOf({ esbuild, oxc }: Foreign): TypeScriptSettings {
  const isClassic = oxc?.jsx?.runtime
    ? oxc.jsx.runtime === "classic"
    : esbuild?.jsx
      ? esbuild.jsx === "transform"
      : esbuild?.jsxFactory && true;
  const settings = {
    jsx: isClassic === undefined ? undefined : isClassic ? "react" : "react-jsx",
    jsxFactory: oxc?.jsx?.pragma ?? esbuild?.jsxFactory,
    jsxFragmentFactory: oxc?.jsx?.pragmaFrag ?? esbuild?.jsxFragment,
    jsxImportSource: oxc?.jsx?.importSource ?? esbuild?.jsxImportSource,
  };
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
}

const toAlias = ({ find, replacement }: Foreign): Alias =>
  find instanceof RegExp
    ? { pattern: find.source, flags: find.flags.replace("g", ""), targets: [replacement] }
    : prefixAlias(find, String(replacement));

export function loaderOptionsOf(vite: Foreign, isInstalled: boolean): Partial<LoaderOptions> {
  const { resolve = {}, ssr = {}, test = {} } = vite;
  const conditions = ownConditions([...(ssr.resolve?.conditions ?? []), ...(resolve.conditions ?? [])]);
  const mode = process.env.NODE_ENV === "production" ? "production" : "development";
  return {
    aliases: [test.alias, resolve.alias].flatMap(aliasList).map(toAlias),
    conditions: [...new Set(conditions)]
      .filter((name) => name !== "browser" && name !== "module")
      .concat(isInstalled ? mode : []),
    typescript: jsxSettingsOf(vite),
  };
}
