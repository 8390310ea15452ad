// Generates suites: nested blocks, hooks that may fail, `only`, `skip`, `todo`, and tables with their titles.
import fc from "fast-check";

const pick = (texts) => fc.constantFrom(...texts.split(" ; "));
const seldom = (rare, usual, odds) => fc.oneof({ weight: 1, arbitrary: rare }, { weight: odds, arbitrary: usual });
const oneIn = (odds) => seldom(fc.constant(true), fc.constant(false), odds - 1);

const cell = pick(
  '1 ; -0 ; 1.5 ; 2n ; "text" ; "50%s" ; "$a" ; \'say "hi"\' ; "" ; null ; undefined ; true ; [1, 2] ; [[1], { b: 2 }] ; ' +
    '{ b: 1 } ; { b: { c: "deep" } } ; new Set([1]) ; new Map([["k", 1]]) ; /x/g ; Object.assign(new Error("e"), { stack: "Error: e" }) ; function named() {} ; ' +
    '"a long text that goes on for well over forty characters"',
);
const record = fc.oneof(
  cell.map((a) => `{ a: ${a} }`),
  fc.tuple(cell, cell).map(([a, ab]) => `{ a: ${a}, ab: ${ab} }`),
);
const list = fc.array(cell, { minLength: 1, maxLength: 3 }).map((cells) => `[${cells.join(", ")}]`);
const rowsOf = (row) => fc.array(row, { minLength: 1, maxLength: 2 }).map((rows) => `([${rows.join(", ")}])`);
const table = fc.oneof(
  rowsOf(list),
  rowsOf(record),
  rowsOf(cell),
  fc.tuple(cell, cell).map(([a, ab]) => `\`\na | ab\n\${${a}} | \${${ab}}\n\``),
);
const template = fc
  .array(
    pick(
      "%s ; %s ; %d ; %i ; %f ; %p ; %o ; %O ; %# ; %$ ; %% ; % ; $a ; $a ; $ab ; $a.b ; $a.b.c ; $a. ; $z ; $0 ; $1 ; $#",
    ),
    {
      minLength: 1,
      maxLength: 3,
    },
  )
  .map((parts) => parts.join(" "));
// Vitest cannot spell a BigInt as JSON.
const jsonTable = fc.record({
  table: table.filter((text) => !text.includes("2n")),
  template: pick("%j ; %j %s ; %s %j"),
});

const MODIFIERS = {
  vitest: { test: ".skip ; .todo ; .fails", suite: ".skip ; .todo", only: ".only ; .only ; .only ; .skip.only" },
  jest: { test: ".skip ; .todo ; .failing", suite: ".skip", only: ".only" },
  mocha: { test: ".skip", suite: ".skip", only: ".only" },
  node: { test: ".skip ; .todo", suite: ".skip" },
};

function treeFor(runner, isFocused) {
  const { test: ofTests, suite: ofSuites, only } = MODIFIERS[runner];
  const modifier = (texts) => {
    const usual = seldom(pick(texts), fc.constant(""), isFocused ? 3 : 5);
    return isFocused ? seldom(pick(only), usual, 3) : usual;
  };
  const each = ["vitest", "jest"].includes(runner)
    ? seldom(seldom(jsonTable, fc.record({ table, template }), 8), fc.constant(undefined), 2)
    : fc.constant(undefined);
  const test = fc.record({ modifier: modifier(ofTests), fails: oneIn(5), isAsync: oneIn(3), each });
  const hook = fc.record({
    kind: pick("beforeAll ; afterAll ; beforeEach ; afterEach"),
    fails: oneIn(16),
    isAsync: oneIn(3),
  });
  const suite = (depth) =>
    fc.record({
      modifier: modifier(ofSuites),
      hooks: fc.array(hook, { maxLength: 3 }),
      children: fc.array(depth > 0 ? seldom(suite(depth - 1), test, 1) : test, { minLength: 1, maxLength: 3 }),
    });
  return suite(2);
}

/** Every name and every logged line starts with the number of its input. */
function write(tree, number, runner) {
  let nodes = 0;
  const body = (label, { fails, isAsync }) => {
    const steps = [
      isAsync && "await null;",
      `log("${number} ${label}${fails ? " fails" : ""}");`,
      fails && "throw new Error();",
    ];
    return `${isAsync ? "async " : ""}() => { ${steps.filter(Boolean).join(" ")} }`;
  };
  function linesOf(node) {
    const id = ++nodes;
    const { modifier, each, hooks, children } = node;
    if (children) {
      const declared = hooks.map((hook, index) => `${hook.kind}(${body(`${hook.kind} ${id}.${index}`, hook)});`);
      const inner = [...declared, ...children.flatMap(linesOf)].map((line) => `  ${line}`);
      return [`describe${modifier}("${number} suite ${id}", () => {`, ...inner, "});"];
    }
    if (modifier === ".todo" && runner === "jest") return [`test.todo("${number} test ${id}");`];
    const call = each ? `.each${each.table}("${number} test ${id} ${each.template} end"` : `("${number} test ${id}"`;
    return [`test${modifier}${call}, ${body(`test ${id}`, node)});`];
  }
  return linesOf(tree).join("\n");
}

/** A quarter of them may hold `only`, and those need a file each. */
export function suitesFor(runner, count, seed) {
  const focused = MODIFIERS[runner].only ? Math.floor(count / 4) : 0;
  const sample = (isFocused, numRuns) => fc.sample(treeFor(runner, isFocused), { numRuns, seed, unbiased: true });
  return [...sample(false, count - focused), ...(focused ? sample(true, focused) : [])].map((tree, number) =>
    write(tree, number, runner),
  );
}
