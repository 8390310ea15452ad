// Generated module graphs must do under Inquest what they do under Node, also where barrels leave modules for later.
import assert from "node:assert/strict";
import { before, describe, test } from "node:test";
import { driverFor, generateBarrels, generateGraphs } from "./support/module-graphs.mjs";
import { Project } from "./support/project.mjs";

const COUNT = Number(process.env.GRAPH_INPUTS ?? 200);
const SEED = Number(process.env.GRAPH_SEED ?? 1);

class Graphs {
  constructor(graphs, folder = "./") {
    const files = graphs.flatMap((graph, index) =>
      Object.entries(graph).map(([name, source]) => [`${folder}g${index}/${name}`, source]),
    );
    this.graphs = graphs;
    this.project = new Project({ ...Object.fromEntries(files), "a.test.js": driverFor(COUNT, folder) });
  }

  #traces({ status, output }) {
    assert.equal(status, 0, output);
    return JSON.parse(this.project.read("trace.json"));
  }

  async underNode() {
    return this.#traces(await this.project.node(["a.test.js"], { TRACE: "trace.json" }));
  }

  /** A package's barrel loads whole in the first run, and in part in the second. */
  async under(dialect, ...args) {
    const once = async () =>
      this.#traces(await this.project.run(["--dialect", dialect, ...args], { TRACE: "trace.json" }));
    const first = await once();
    if ("package.json" in this.graphs[0] && args.length === 0) this.assertAlike(await once(), first);
    return first;
  }

  assertAlike(traces, wanted, view = (trace) => trace) {
    const { graphs } = this;
    const indices = [...graphs.keys()].filter(
      (index) => JSON.stringify(view(traces[index], index)) !== JSON.stringify(view(wanted[index], index)),
    );
    const [first] = indices.toSorted((a, b) => JSON.stringify(graphs[a]).length - JSON.stringify(graphs[b]).length);
    if (first === undefined) return;
    const sources = Object.entries(graphs[first]).map(([name, source]) => `// ${name}\n${source}`);
    const [theirs, ours] = [wanted[first], traces[first]].map((each) => JSON.stringify(each, null, 1));
    assert.fail(
      `${indices.length} graphs differ. The smallest:\n${sources.join("\n")}\nWanted: ${theirs}\nGot: ${ours}`,
    );
  }
}

const withManifest = (graph) => {
  const sideEffects = Object.keys(graph).filter((name) => graph[name].includes("log("));
  return { ...graph, "package.json": JSON.stringify({ name: "graph", type: "module", sideEffects }) };
};

const barrels = generateBarrels(COUNT, SEED);
const KINDS = {
  "graphs with cycles": new Graphs(generateGraphs(COUNT, SEED)),
  "the project's barrels": new Graphs(barrels),
  "barrels of packages that list their effects": new Graphs(barrels.map(withManifest), "./node_modules/"),
};

for (const [kind, set] of Object.entries(KINDS)) {
  describe(kind, () => {
    let underNode;
    before(async () => (underNode = await set.underNode()));

    test("include ones that load, that throw and that cannot be linked", () => {
      const outcomes = new Set(underNode.map(({ outcome }) => outcome));
      assert.deepEqual([...outcomes].toSorted(), ["RangeError", "SyntaxError", "loads"]);
    });

    test("in the node dialect, run in Node's order, see Node's values and fail as in Node", async () => {
      const isPackage = "package.json" in set.graphs[0];
      // A package gets plain namespaces, which list no name that is still without a value.
      set.assertAlike(await set.under("node"), isPackage ? await set.under("node", "--no-lazy-barrels") : underNode);
    });

    if (!("package.json" in set.graphs[0]))
      test("in Inquest's dialect, do so too if all are ES modules, though one that cannot be linked may start", async () => {
        const isMixed = (index) => Object.keys(set.graphs[index]).some((name) => !name.endsWith(".js"));
        set.assertAlike(await set.under("inquest"), underNode, (trace, index) =>
          isMixed(index) ? undefined : underNode[index].outcome === "SyntaxError" ? trace.outcome === "loads" : trace,
        );
      });

    for (const dialect of kind.includes("barrels") ? ["inquest", "vitest"] : [])
      test(`in the ${dialect} dialect, do the same as with whole barrels`, async () => {
        set.assertAlike(await set.under(dialect), await set.under(dialect, "--no-lazy-barrels"));
      });
  });
}
