// Generated module graphs must do under Inquest what they do under Node.
import assert from "node:assert/strict";
import { before, test } from "node:test";
import { driverFor, generateGraphs } from "./support/module-graphs.mjs";
import { Project } from "./support/project.mjs";

const COUNT = Number(process.env.GRAPH_INPUTS ?? 200);
const graphs = generateGraphs(COUNT, Number(process.env.GRAPH_SEED ?? 1));
const files = graphs.flatMap((graph, index) =>
  Object.entries(graph).map(([name, source]) => [`g${index}/${name}`, source]),
);
const project = new Project({ ...Object.fromEntries(files), "a.test.js": driverFor(COUNT) });
let underNode;

before(async () => {
  const { status, output } = await project.node(["a.test.js"], { TRACE: "node.json" });
  assert.equal(status, 0, output);
  underNode = JSON.parse(project.read("node.json"));
});

async function tracesIn(dialect) {
  const { status, output } = await project.run(["--dialect", dialect], { TRACE: "inquest.json" });
  assert.equal(status, 0, output);
  return JSON.parse(project.read("inquest.json"));
}

function assertAlike(traces, view) {
  const indices = [...graphs.keys()].filter(
    (index) => JSON.stringify(view(traces[index], index)) !== JSON.stringify(view(underNode[index], index)),
  );
  const [first] = indices.toSorted((a, b) => JSON.stringify(graphs[a]).length - JSON.stringify(graphs[b]).length);
  if (first === undefined) return;
  const sources = Object.entries(graphs[first]).map(([name, source]) => `// ${name}\n${source}`);
  const sides = [underNode[first], traces[first]].map((each) => JSON.stringify(each, null, 1));
  assert.fail(
    `${indices.length} graphs differ. The smallest:\n${sources.join("\n")}\nNode: ${sides[0]}\nInquest: ${sides[1]}`,
  );
}

test("the graphs include ones that load, that throw and that cannot be linked", () => {
  const outcomes = new Set(underNode.map(({ outcome }) => outcome));
  assert.deepEqual([...outcomes].toSorted(), ["RangeError", "SyntaxError", "loads"]);
});

test("in the node dialect, every graph runs in Node's order, sees Node's values and fails as in Node", async () => {
  assertAlike(await tracesIn("node"), (trace) => trace);
});

test("in Inquest's dialect, so does every graph of ES modules, though one that cannot be linked may start", async () => {
  const isMixed = (index) => Object.keys(graphs[index]).some((name) => !name.endsWith(".js"));
  assertAlike(await tracesIn("inquest"), (trace, index) =>
    isMixed(index) ? undefined : underNode[index].outcome === "SyntaxError" ? trace.outcome === "loads" : trace,
  );
});
