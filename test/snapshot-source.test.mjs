// Generates files with inline snapshots in odd places, and checks that runs change nothing but those of tests that ran.
// SNAPSHOT_SOURCES=2000 gives each kind of project that many files, and SNAPSHOT_SEED picks others.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";
import { transformSync } from "esbuild";
import fc from "fast-check";
import { CI, KINDS, inBatches } from "./support/snapshots.mjs";

const COUNT = Number(process.env.SNAPSHOT_SOURCES ?? 16);
const SEED = Number(process.env.SNAPSHOT_SEED ?? 1);
const BATCH = 250;

const VALUES = [
  "1",
  '"a`b"',
  '"${x} \\\\ $& \\\\`"',
  '"two\\n\\n  lines\\r\\n"',
  '"é😀\\u2028\\ud800"',
  '{ list: [1, { deep: "}) `" }] }',
  "/\\d+`/",
  '"toMatchInlineSnapshot(`no`)"',
];
const STALE = ["`stale`", '"stale"', "'st\\'ale)'", "`\n  st\\`ale\n  \\${x}\\\\\n`", "``"];

/** § is where the snapshot goes, and ¶ where it follows another argument. `loaders` are the only ones to know the syntax. */
const CALLS = [
  { text: "expect(VALUE).toMatchInlineSnapshot(§);" },
  { text: "expect(VALUE)\n    .toMatchInlineSnapshot(§)" },
  { text: "/* é😀 .toMatchInlineSnapshot() */ expect(VALUE).toMatchInlineSnapshot(/* ) ` */§);" },
  { text: "expect(VALUE). // toMatchInlineSnapshot(`x`)\n  toMatchInlineSnapshot( // )\n§);" },
  { text: 'expect(VALUE)["toMatchInlineSnapshot"](§);' },
  { text: "expect({ id: 1, value: VALUE }).toMatchInlineSnapshot(varying¶);" },
  { text: "expect({ id: 1, value: VALUE }).toMatchInlineSnapshot(({ id: expect.any(Number) /* } */ })¶,);" },
  { text: 'expect({ id: "}", value: VALUE }).toMatchInlineSnapshot({ id: "}" }¶ /* , */);' },
  { text: "await expect(Promise.resolve(VALUE)).resolves.toMatchInlineSnapshot(§);" },
  { text: "await expect(Promise.reject(new Error(String(VALUE))))\n.rejects\n.toThrowErrorMatchingInlineSnapshot(§);" },
  { text: "expect(() => { throw new Error(String(VALUE)); }).toThrowErrorMatchingInlineSnapshot(§);" },
  { text: "for (const _ of [1, 2]) expect(VALUE).toMatchInlineSnapshot(§);" },
  { text: "[VALUE].forEach((each) => expect(each).toMatchInlineSnapshot(§));" },
  { text: "`${expect(VALUE).toMatchInlineSnapshot(§)}`;" },
  { text: '"\u2028"; expect(VALUE).toMatchInlineSnapshot(§);' },
  { text: "expect((VALUE) as unknown)!.toMatchInlineSnapshot(§);", loaders: ["ts", "tsx"] },
  { text: "expect(<unknown>VALUE).toMatchInlineSnapshot(§);", loaders: ["ts"] },
  { text: "void (() => <p>it's `) {1}</p>); expect(VALUE).toMatchInlineSnapshot(§);", loaders: ["jsx", "tsx"] },
];

/** The first run leaves out "later" and the second updates. Neither runs "filtered". */
const ROLES = [
  "plain",
  "plain",
  "plain",
  "later",
  "hoisted",
  "retried",
  "filtered",
  "skipped",
  "known",
  "broken",
  "contested",
];

const aCall = fc.record({
  call: fc.constantFrom(...CALLS),
  value: fc.constantFrom(...VALUES),
  stale: fc.option(fc.constantFrom(...STALE), { freq: 2, nil: undefined }),
});
const aFile = fc.record({
  loader: fc.constantFrom("js", "ts", "jsx", "tsx"),
  lineEnd: fc.constantFrom("\n", "\r\n"),
  mark: fc.constantFrom("", "\ufeff"),
  gap: fc.constantFrom(";\n  ", ";\n\t", "; "),
  tests: fc.array(
    fc.record({ role: fc.constantFrom(...ROLES), calls: fc.array(aCall, { minLength: 1, maxLength: 3 }) }),
    {
      minLength: 1,
      maxLength: 5,
    },
  ),
});

/** A file is a list of fixed texts, and of slots that know their first text and their test's role. */
function partsOfCall({ call, value, stale }, role, loader) {
  const { text } = (call.loaders?.includes(loader) ?? true) ? call : CALLS[0];
  const [before, marker, after] = text.replace("VALUE", () => value).split(/([§¶])/);
  const comma = marker === "¶" ? ", " : "";
  return [before, { role, comma, first: stale === undefined ? "" : comma + stale }, after];
}

function partsOfTest({ role, calls }, index, { loader, gap }, kind) {
  const body = calls.flatMap((call) => [...partsOfCall(call, role, loader), gap]);
  const declare = (method, ...parts) => [`${method}("${role} ${index}", async () => {\n  `, ...parts, "\n});\n"];
  if (role === "skipped") return declare("test.skip", ...body);
  if (role === "known") return declare(`test.${kind.failing}`, ...body);
  if (role === "broken") return declare("test", 'if (varying) throw new Error("early");', ...body);
  if (role === "retried") return declare("test", ...body, `if (tries.size < tries.add(${index}).size) throw 1;`);
  if (role === "contested")
    return declare(
      "test",
      "for (const n of [1, 2]) expect(n).toMatchInlineSnapshot(",
      { role, comma: "", first: "" },
      ");",
    );
  // A helper's snapshots are not taken in the order of the text.
  if (role === "hoisted") {
    const own = partsOfCall(calls[0], role, loader);
    return [
      `async function helper${index}() {`,
      ...body,
      "}\n",
      ...declare("test", ...own, `; await helper${index}();`),
    ];
  }
  return declare("test", ...body);
}

function layOut(file, kind) {
  const parts = [
    `${file.mark}const varying = { id: expect.any(Number) };\nconst tries = new Set();\n`,
    ...file.tests.flatMap((each, index) => partsOfTest(each, index, file, kind)),
  ];
  const withLineEnds = (text) => text.replaceAll("\n", file.lineEnd);
  return parts.map((part) =>
    typeof part === "string" ? withLineEnds(part) : { ...part, first: withLineEnds(part.first) },
  );
}

const LITERAL = /^`(?:[^`\\$]|\\[^]|\$(?!\{))*`/;

function assertOnlySlotsChanged(text, parts, mayChange, label) {
  let rest = text;
  for (const part of parts) {
    const isOpen = typeof part !== "string" && mayChange(part) && rest.startsWith(part.comma);
    const written = isOpen && LITERAL.exec(rest.slice(part.comma.length))?.[0];
    const wanted = written ? part.comma + written : (part.first ?? part);
    assert(rest.startsWith(wanted), `${label} lacks ${JSON.stringify(wanted)} at ${JSON.stringify(rest)}`);
    rest = rest.slice(wanted.length);
  }
  assert.equal(rest, "", label);
}

/** Babel compiles plain scripts, as it does by default. */
const JEST_TOOLS = {
  "jest.config.json": { transform: { "\\.js$": "babel-jest", "\\.(ts|[jt]sx)$": "./compile.js" } },
  "compile.js": `
    const { transformSync } = require(${JSON.stringify(createRequire(import.meta.url).resolve("esbuild"))});
    exports.process = (source, sourcefile) =>
      transformSync(source, { sourcefile, loader: sourcefile.split(".").at(-1), sourcemap: true, format: "cjs" });
  `,
};

async function check(files, kind) {
  const laidOut = files.map((file, index) => ({
    ...file,
    name: `f${index}.test.${file.loader}`,
    parts: layOut(file, kind),
  }));
  const project = kind.create(kind === KINDS.jest ? JEST_TOOLS : {}).link("react");
  for (const { name, parts } of laidOut) project.write({ [name]: parts.map((part) => part.first ?? part).join("") });
  const run = (leftOut, args, env) => project.run(["-t", `^(?!${leftOut})`, "--retry", "1", ...args], env);
  const assertSound = (mayChange) => {
    for (const { name, loader, lineEnd, parts } of laidOut) {
      const text = project.read(name);
      assert.doesNotThrow(() => transformSync(text, { loader }), text);
      assertOnlySlotsChanged(text, parts, mayChange, `${name} of seed ${SEED}`);
      assert.doesNotMatch(text, lineEnd === "\n" ? /\r/ : /(?<!\r)\n/);
    }
  };

  await run("filtered|later", []);
  assertSound(({ role, first }) => first === "" && ["plain", "hoisted", "retried"].includes(role));

  const updated = ["plain", "hoisted", "retried", "later"];
  await run("filtered", ["-u"]);
  assertSound(({ role }) => updated.includes(role));

  // Writing nothing would be sound too, so what was written has to match.
  const { files: results } = await run("filtered", [], CI);
  for (const { name, tests } of laidOut) {
    const result = results.find(({ file }) => file === name);
    for (const [index, { role }] of tests.entries()) {
      if (!updated.includes(role)) continue;
      const found = result.tests.find(({ names }) => names[0] === `${role} ${index}`);
      assert.equal(
        found?.status,
        "passed",
        `${role} ${index} in\n${project.read(name)}\n${JSON.stringify(found ?? result)}`,
      );
    }
  }
}

for (const [index, kind] of Object.values(KINDS).entries()) {
  test(`under ${kind.title}, runs change only the inline snapshots of tests that ran`, async () => {
    const files = fc.sample(aFile, { seed: SEED * 10 + index, numRuns: COUNT, unbiased: true });
    for (const batch of inBatches(files, BATCH)) await check(batch, kind);
  });
}
