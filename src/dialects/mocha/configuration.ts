import path from "node:path";

import { isFile, readText, readTextIfPresent, statOf } from "../../system/files.ts";
import { toArray } from "../../system/values.ts";
import { escapeRegExp, toMilliseconds } from "../../system/words.ts";
import { validateTranslation } from "../inquest/validate.ts";
import type { ConfigRequest, Configured, Foreign, ProjectDefinition, Warn } from "../shared/config/project.ts";
import { firstFile, readConfigFile, translating } from "../shared/config/read.ts";
import { warnOfUnknown, words } from "../shared/config/table.ts";
import { rules } from "./rules.ts";

/** Inquest does the work of these itself. */
const BUILT_IN_LOADER =
  /^(?:ts-node|tsx|esm|@babel\/register|babel-(?:core\/)?register|@swc(?:-node)?\/register|esbuild-register|sucrase|source-map-support|tsconfig-paths)(?:\/|$)/;
const HARMLESS = `$schema reporter reporter-option reporter-options slow color colors diff inline-diffs full-trace exit parallel jobs sort package watch watch-files watch-ignore
  enable-source-maps no-warnings`;
const SHORT_FLAGS: Record<string, string> = {
  r: "require",
  t: "timeout",
  u: "ui",
  R: "reporter",
  b: "bail",
  g: "grep",
  f: "fgrep",
  s: "slow",
  c: "color",
  i: "invert",
};
const TAKES_VALUE =
  /^(?:require|import|loader|timeout|ui|reporter|reporter-options?|grep|fgrep|slow|extension|ignore|exclude|file|retries|spec|jobs|config|globals?)$/;
const LISTS = /^(?:require|import|extension|ignore|exclude|file|spec)$/;

/** Many suites keep their settings in the `test` script, or in `mocha.opts`. */
function parseMochaArguments([...words]: string[]): Foreign {
  const options: Foreign = {};
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [, flag, inline] = /^--?([\w-]+)(?:=(.*))?$/.exec(word) ?? [];
    const name = flag === undefined ? "spec" : (SHORT_FLAGS[flag] ?? flag);
    const value = flag === undefined ? word : (inline ?? (TAKES_VALUE.test(name) ? words.shift() : true));
    if (word !== "--") options[name] = LISTS.test(name) ? [...(options[name] ?? []), value] : value;
  }
  return options;
}

/** Later layers win, except that lists add up. */
function mergeMochaOptions(layers: Foreign[]): Foreign {
  const merged: Foreign = {};
  for (const [key, value] of layers.flatMap(Object.entries)) {
    const name = key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    merged[name] = LISTS.test(name) ? [...(merged[name] ?? []), ...toArray(value)] : value;
  }
  return merged;
}

export async function configure(request: ConfigRequest): Promise<Configured> {
  const { cwd } = request.context;
  const file = request.configFile ?? firstFile(cwd, rules.configFiles);
  const opts =
    (readTextIfPresent(path.join(cwd, "test/mocha.opts")) ?? "").match(/(?:[^\s"']|"[^"]*"|'[^']*')+/g) ?? [];
  const layers = [
    parseMochaArguments(opts.map((word) => word.replace(/["']/g, ""))),
    request.manifest.mocha ?? {},
    file ? await readConfigFile(file, request) : {},
    parseMochaArguments(request.args),
  ];
  const source = file ? path.relative(cwd, file) : "package.json";
  const project = translating(source, "Mocha", () => fromMocha(mergeMochaOptions(layers), cwd, source, request.warn));
  validateTranslation(project.config, source);
  return { projects: [project], sources: file ? [file] : [] };
}

function fromMocha(mocha: Foreign, base: string, source: string, warn: Warn): ProjectDefinition {
  const {
    spec,
    extension,
    recursive,
    ignore,
    exclude,
    require: required,
    import: imported,
    loader,
    file,
    timeout,
    retries,
    ui = "bdd",
    bail,
    grep,
    fgrep,
    ...rest
  } = mocha;
  const { "forbid-only": forbidsOnly, "node-option": nodeOptions, ...unread } = rest;
  const foreignOptions = [...toArray<string>(loader), ...toArray<string>(nodeOptions)].filter(
    (each) => !BUILT_IN_LOADER.test(each.replace(/^[\w-]+=/, "")),
  );
  const others = {
    ...unread,
    [`ui: ${ui}`]: (ui !== "bdd" && ui !== "tdd") || undefined,
    "node-option": foreignOptions[0],
  };
  warnOfUnknown({ honoured: [], harmless: words(HARMLESS), refused: {} }, others, source, "Mocha", warn);

  const extensions = toArray<string>(extension ?? ["js", "cjs", "mjs"])
    .flatMap((each) => each.split(","))
    .map((each) => each.replace(/^\./, ""));
  const names = `*.@(${extensions.join("|")})`;
  const toGlob = (each: string): string => {
    if (statOf(path.resolve(base, each))?.isDirectory()) return path.posix.join(each, recursive ? "**" : "", names);
    return /\.\w+$|[*})]$/.test(each) ? each : `${each}${names.slice(1)}`;
  };
  const setup = [...toArray<string>(required), ...toArray<string>(imported), ...toArray<string>(file)].filter(
    (each) => !BUILT_IN_LOADER.test(each),
  );
  const hasFixtures = (each: string): boolean => isFile(each) && /mochaGlobal(?:Setup|Teardown)/.test(readText(each));
  return {
    base,
    namePattern: fgrep ? escapeRegExp(fgrep) : (grep?.source ?? grep?.replace(/^\/(.*)\/$/, "$1")),
    allowsOnly: forbidsOnly ? false : undefined,
    config: {
      include: toArray<string>(spec ?? "test").map(toGlob),
      exclude: [...toArray<string>(ignore), ...toArray<string>(exclude)],
      setup,
      globalSetup: setup.filter((each) =>
        ["", ".js", ".ts"].some((ending) => hasFixtures(path.resolve(base, each + ending))),
      ),
      timeout: timeout === false ? 0 : timeout ? toMilliseconds(timeout) : (timeout ?? undefined),
      retry: retries === undefined ? undefined : Number(retries),
      bail,
    },
  };
}
