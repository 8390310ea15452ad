// Seeded graphs of ES modules, CommonJS and JSON. Each module logs when it runs and what it sees of the others.
import fc from "fast-check";

const NAMES = ["a", "b", "c", "default"];
const DECLARATIONS = {
  const: (name, value) => `export const ${name} = ${value};`,
  pair: (name, value) => `export const ${name} = ${value}, ${name}2 = (log("between", () => look()), 0);`,
  var: (name, value) => `export var ${name} = ${value};`,
  let: (name, value) => `export let ${name} = ${value}; later(() => { ${name} += "!"; });`,
  function: (name) => `export function ${name}() { return look(); }`,
  class: (name) => `export class ${name} {}`,
  alias: (name, value) => `const own_${name} = ${value}; export { own_${name} as ${name}, own_${name} as ${name}2 };`,
};
const WAITS = ["await 0;", "await 0; await 0; await 0;", "await turn();", "for await (const step of [1]) void step;"];

const target = fc.nat(99);
const name = fc.constantFrom(...NAMES);
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const link = (kind) => fc.record({ kind: fc.constant(kind), target, name, pick: fc.nat(99) });

const esModule = fc.record({
  format: fc.constant("js"),
  links: fc.array(
    weighted(
      [2, link("bare")],
      [6, link("named")],
      [1, link("unread")],
      [1, link("assigned")],
      [3, link("namespace")],
      [3, link("star")],
      [3, link("reexport")],
      [1, link("starAs")],
    ),
    { minLength: 1, maxLength: 5 },
  ),
  exports: fc.uniqueArray(fc.tuple(name, fc.constantFrom(...Object.keys(DECLARATIONS))), {
    selector: ([each]) => each,
  }),
  wait: weighted([7, fc.constant("")], [3, fc.constantFrom(...WAITS)]),
  throws: weighted([24, fc.constant(false)], [1, fc.constant(true)]),
});
const otherModule = fc.record({ format: fc.constantFrom("cjs", "cjs", "json"), isHidden: fc.boolean() });
const graph = fc.tuple(esModule, fc.array(weighted([8, esModule], [1, otherModule]), { minLength: 1, maxLength: 6 }));

/** These only declare, or only pass names on, and so may be left for later. */
const quietModule = fc.record({
  format: fc.constant("js"),
  isQuiet: fc.constant(true),
  links: fc.array(
    weighted([4, link("star")], [4, link("reexport")], [1, link("starAs")], [2, link("named")], [1, link("bare")]),
    { maxLength: 4 },
  ),
  exports: fc.uniqueArray(fc.tuple(name, fc.constantFrom("const", "var", "function", "class", "alias")), {
    selector: ([each]) => each,
  }),
});

/** Most links lead to a later module, since a barrel in a cycle loads whole. The others stay near the root. */
function withFewCycles([first, rest]) {
  const modules = [...first, ...rest];
  const redirected = ({ target: number, ...others }, from) => {
    const later = modules.length - from - 1;
    if (from < first.length ? number < 20 : number < 3) return { ...others, target: from - (number % (from + 1)) };
    return later === 0 ? [] : { ...others, target: from + 1 + (number % later) };
  };
  return modules.map((module, from) => ({
    ...module,
    wait: from < first.length || module.links?.[0]?.pick < 20 ? module.wait : "",
    links: module.links?.flatMap((each) => redirected(each, from)),
  }));
}

const graphWithBarrels = fc
  .tuple(
    fc.array(esModule, { minLength: 1, maxLength: 3 }),
    fc.array(weighted([16, quietModule], [3, esModule], [1, otherModule]), { minLength: 3, maxLength: 7 }),
  )
  .map(withFewCycles);

/** The names that a module has, as far as a few steps along its stars show. */
function namesOf(module, modules, depth = 3) {
  const stars = depth > 0 && module.isQuiet ? module.links.filter(({ kind }) => kind === "star") : [];
  const passedOn = stars.flatMap((each) => namesOf(modules[each.target], modules, depth - 1));
  return [...(module.exports?.map(([each]) => each) ?? ["default"]), ...passedOn.filter((each) => each !== "default")];
}

function importsOf(module, modules) {
  const [lines, reads, writes] = [[], [], []];
  const taken = new Set(module.exports.map(([each]) => each));
  for (const [index, { kind, target: number, name: wanted, pick }] of module.links.entries()) {
    const other = modules[number % modules.length];
    const from = `"./m${number % modules.length}.${other.format}"${other.format === "json" ? ' with { type: "json" }' : ""}`;
    // Mostly a name that is there, or few graphs would get as far as running.
    const declared = namesOf(other, modules);
    const imported =
      pick < (module.isQuiet ? 2 : 8) || (other.isQuiet && !module.isQuiet && pick < 16)
        ? wanted
        : declared[pick % declared.length];
    const local = `i${index}`;
    const isNew = () => taken.size < taken.add(wanted).size;
    if (kind === "namespace") reads.push(local);
    if (kind === "star") lines.push(`export * from ${from};`);
    else if (kind === "namespace") lines.push(`import * as ${local} from ${from};`);
    else if (kind === "starAs" && isNew()) lines.push(`export * as ${wanted} from ${from};`);
    else if (kind === "reexport" && imported && isNew())
      lines.push(`export { ${imported} as ${wanted} } from ${from};`);
    else if (/named|unread|assigned/.test(kind) && imported) {
      lines.push(`import { ${imported} as ${local} } from ${from};`);
      if (kind === "named") reads.push(local);
      if (kind === "assigned") writes.push(`log("assigned", () => ({ ${local} = 1 } = {}));`);
    } else lines.push(`import ${from};`);
  }
  return { lines, reads, writes };
}

function sourceOf(module, index, modules) {
  if (module.format === "json") return '{ "a": 1 }';
  if (module.format === "cjs")
    return `log("m${index} runs");\n${module.isHidden ? "Object.assign(exports, { a: 1 });" : "exports.a = 1;"}\nexports.b = 2; later(() => { exports.b = 3; });`;
  const { lines, reads, writes } = importsOf(module, modules);
  const declarations = module.exports.map(([each, kind]) =>
    each === "default" ? `export default "m${index}";` : DECLARATIONS[kind](each, `"m${index}.${each}"`),
  );
  const look = `function look() { return [${reads.map((each) => `see(() => ${each})`).join(", ")}]; }`;
  if (module.isQuiet) return [...lines, look, ...declarations, "export {};"].join("\n");
  return [
    ...lines,
    look,
    `log("m${index} starts", look);`,
    ...writes,
    module.wait,
    ...declarations,
    module.throws ? `throw new RangeError("m${index}");` : "",
    `log("m${index} ends", look); last(() => log("m${index} at last", look));`,
  ].join("\n");
}

const filesOf = (modules) =>
  Object.fromEntries(modules.map((each, index) => [`m${index}.${each.format}`, sourceOf(each, index, modules)]));

const sample = (arbitrary, numRuns, seed) => fc.sample(arbitrary, { numRuns, seed, unbiased: true });

export const generateGraphs = (count, seed) => sample(graph, count, seed).map((modules) => filesOf(modules.flat()));

export const generateBarrels = (count, seed) => sample(graphWithBarrels, count, seed).map(filesOf);

/** A test file that imports the root of each graph twice, and writes what happened to the file in `TRACE`. */
export const driverFor = (count, folder = "./") => `
import fs from "node:fs";
import { test } from "node:test";

let [lines, changes, endings, depth] = [[], [], [], 0];
function show(value) {
  if (typeof value === "function") return depth > 1 || /^class/.test(value) ? value.name : value();
  if (value?.[Symbol.toStringTag] !== "Module") return value;
  if (depth > 1) return "namespace";
  return Object.getOwnPropertyNames(value).toSorted().map((key) => [key, see(() => value[key])]);
}
Object.assign(globalThis, {
  log: (text, read) => lines.push(text + " " + JSON.stringify(read && see(read, (value) => value))),
  later: (change) => changes.push(change),
  last: (ending) => endings.push(ending),
  turn: () => new Promise((resolve) => setImmediate(resolve)),
  see(read, describe = show) {
    depth++;
    try {
      return describe(read());
    } catch (error) {
      return error.name;
    } finally {
      depth--;
    }
  },
});

test("graphs", { timeout: 600_000 }, async () => {
  const traces = [];
  for (let index = 0; index < ${count}; index++) {
    [lines, changes, endings] = [[], [], []];
    const load = () => import("${folder}g" + index + "/m0.js").then(() => "loads", (error) => error.name);
    const outcome = await load();
    for (let turns = 0; turns < 8; turns++) await turn();
    for (const step of [...changes, ...endings]) step();
    traces.push({ outcome, again: (await load()) === "loads", lines });
  }
  fs.writeFileSync(process.env.TRACE, JSON.stringify(traces));
});
`;
