// Small, seeded changes to the source, the fixtures and the configuration of a project.
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";

const SEED = Number(process.env.MUTATION_SEED ?? 1);
const KINDS = [...Array(16).fill("source"), "fixture", "fixture", "fixture", "configuration"];
const SCRIPT = /\.[cm]?[jt]sx?$/;
const CONFIGURATION =
  /^(?:package\.json|tsconfig.*\.json|\.babelrc|\.mocharc.*|(?:babel|jest|vite|vitest)\.config\..*)$/;

const OF_CODE = [
  [/===/g, "!=="],
  [/!==/g, "==="],
  [/&&/g, "||"],
  [/\|\|/g, "&&"],
  [/\btrue\b/g, "false"],
  [/\bfalse\b/g, "true"],
  [/ \+ /g, " - "],
  [/\bif \(/g, "if (!"],
  [/\breturn /g, "return void "],
  [/\b\d+\b/g, "$&7"],
  [/(?<=[(=,] ?['"])\w/g, "$&x"],
  [/\{$/gm, '{ throw new Error("mutant");'],
  [/\{$/gm, "{ ("],
  [/^(?=\w)/gm, "// A comment.\n"],
  [/(?<=^export (?:function|const|class) )\w/gm, "renamed$&"],
];
const OF_DATA = [
  [/\b[a-z]/gi, "$&x"],
  [/\btrue\b/g, "false"],
  [/\d+/g, "$&7"],
];

function kindOf(file, tests) {
  if (CONFIGURATION.test(file)) return "configuration";
  if (tests.includes(file)) return undefined;
  if (/^(?:lib|src)\//.test(file) && SCRIPT.test(file)) return /\.(?:spec|test)\./.test(file) ? undefined : "source";
  return /(?:^|\/)(?:fixtures?|support|test-helpers|__mocks__|__snapshots__)\//.test(file) ? "fixture" : undefined;
}

/** Every place at which a rule applies is as likely as any other of its kind. */
export function mutationsOf(checkout, files, tests, count) {
  const places = { source: [], fixture: [], configuration: [] };
  for (const file of files.filter((each) => kindOf(each, tests) && fs.lstatSync(path.join(checkout, each)).isFile())) {
    const original = fs.readFileSync(path.join(checkout, file), "utf8");
    const isComment = (index) =>
      /^\s*(?:\*|\/\/|\/\*)/.test(original.slice(original.lastIndexOf("\n", index) + 1, index + 1));
    const found = (SCRIPT.test(file) ? OF_CODE : OF_DATA).flatMap(([pattern, replacement]) =>
      [...original.matchAll(pattern)]
        .filter(({ index }) => !isComment(index))
        .map((match) => ({ file, original, match, replacement })),
    );
    // One large fixture must not take every turn.
    places[kindOf(file, tests)].push(...(SCRIPT.test(file) ? found : found.slice(0, 50)));
  }
  const draws = fc.sample(fc.noBias(fc.tuple(fc.constantFrom(...KINDS), fc.nat())), { seed: SEED, numRuns: count });
  return draws.map(([wanted, number]) => {
    const kind = places[wanted].length > 0 ? wanted : "source";
    const { file, original, match, replacement } = places[kind][number % places[kind].length];
    const put = replacement.replace("$&", match[0]);
    const text = original.slice(0, match.index) + put + original.slice(match.index + match[0].length);
    return {
      kind,
      file,
      text,
      what: `line ${original.slice(0, match.index).split("\n").length}, ${match[0]} to ${put}`,
    };
  });
}
