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

function importsOf(module, modules) {
  const [lines, reads, writes] = [[], [], []];
  const taken = new Set(module.exports.map(([each]) => each));
  for (const [index, { kind, target: number, name: wanted, pick }] of module.links.entries()) {
    const other = modules[number % modules.length];
    const from = `"./m${number % modules.length}.${other.format}"${other.format === "json" ? ' with { type: "json" }' : ""}`;
    // Mostly a name that is there, or few graphs would get as far as running.
    const declared = other.exports?.map(([each]) => each) ?? ["default"];
    const imported = pick < 8 ? wanted : declared[pick % declared.length];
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
  return [
    ...lines,
    `function look() { return [${reads.map((each) => `see(() => ${each})`).join(", ")}]; }`,
    `log("m${index} starts", look);`,
    ...writes,
    module.wait,
    ...declarations,
    module.throws ? `throw new RangeError("m${index}");` : "",
    `log("m${index} ends", look); last(() => log("m${index} at last", look));`,
  ].join("\n");
}

export function generateGraphs(count, seed) {
  return fc.sample(graph, { numRuns: count, seed, unbiased: true }).map(([root, others]) => {
    const modules = [root, ...others];
    return Object.fromEntries(
      modules.map((each, index) => [`m${index}.${each.format}`, sourceOf(each, index, modules)]),
    );
  });
}

/** A test file that imports the root of each graph twice, and writes what happened to the file in `TRACE`. */
export const driverFor = (count) => `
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
    const load = () => import("./g" + index + "/m0.js").then(() => "loads", (error) => error.name);
    const outcome = await load();
    for (let turns = 0; turns < 8; turns++) await turn();
    for (const step of [...changes, ...endings]) step();
    traces.push({ outcome, again: (await load()) === "loads", lines });
  }
  fs.writeFileSync(process.env.TRACE, JSON.stringify(traces));
});
`;
