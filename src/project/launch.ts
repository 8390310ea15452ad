// How a project's workers are started: the flags and variables that a process only takes at its start.
import type { ProjectDefinition } from "./definition.ts";
import type { Launch } from "../runner/project.ts";
import { EARLY_HOOKS_FLAG } from "../runner/protocol.ts";

/** A process reads these when it starts, and never again. */
const READ_AT_START = /^(?:NODE_(?!ENV$|PATH$)|UV_|LANG$|LC_|OPENSSL_|SSL_CERT_)/;
const LOADER_FLAG = /^--(?:experimental-)?loader(?:=(.*))?$/;
const PRELOAD_FLAG = /^(?:-r|--require|--import)(?:=|$)/;
/** Inquest's own parser is an ES module that is required, and the tests' `require` is the loader's in any case. */
const NO_REQUIRE_OF_MODULES = /(?<!\S)--no-(?:experimental-)?require-module(?!\S)/g;

function withoutLoaders([...words]: string[], loaders: string[]): string[] {
  const rest: string[] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const match = LOADER_FLAG.exec(word);
    if (match) loaders.push((match[1] ?? words.shift() ?? "").replaceAll('"', ""));
    else rest.push(word);
  }
  return rest;
}

/** Hooks are for Inquest's loader to run, so those of `--loader` are taken from Node and come back as `loaders`. */
export function launchOf(
  definition: ProjectDefinition,
  given: NodeJS.ProcessEnv,
): { launch: Launch | undefined; loaders: string[] } {
  const { context, config, nodeFlags: own = [] } = definition;
  let nodeFlags = [...context!.nodeFlags, ...own, ...(config.nodeFlags ?? [])].filter(
    (flag) => !flag.startsWith("--inspect") && !flag.match(NO_REQUIRE_OF_MODULES),
  );
  const variables = { ...context!.variables, ...config.env };
  variables.NODE_OPTIONS &&= variables.NODE_OPTIONS.replace(NO_REQUIRE_OF_MODULES, "");
  const loaders: string[] = [];
  if (!definition.dialectRules!.loadsLikeBundler) {
    const options = withoutLoaders((variables.NODE_OPTIONS ?? given.NODE_OPTIONS ?? "").split(" "), loaders);
    if (loaders.length > 0) variables.NODE_OPTIONS = options.join(" ");
    nodeFlags = withoutLoaders(nodeFlags, loaders);
    if ([...options, ...nodeFlags].some((flag) => PRELOAD_FLAG.test(flag))) nodeFlags.unshift(EARLY_HOOKS_FLAG);
  }
  const env = Object.entries(variables).filter(([name, value]) => READ_AT_START.test(name) && given[name] !== value);
  return {
    // Inquest's resolver reads Yarn's map itself.
    loaders: loaders.filter((each) => !each.endsWith(".pnp.loader.mjs")),
    launch: nodeFlags.length + env.length > 0 ? { nodeFlags, env: Object.fromEntries(env) } : undefined,
  };
}
