// What is kept of a log that is too long.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { assertShows, run } from "./support/project.mjs";

const chatter = (count) =>
  `for (let n = 0; n < ${count}; n++) console.log("request " + n + " was served in good time");`;
const logOf = (...statements) =>
  run({ "a.test.js": `it("chatty", () => {\n${statements.join("\n")}${"\n".repeat(9)}throw 1;\n});` });

for (const count of [300, 2000, 200_000]) {
  test(`a log of ${count} lines keeps its start, its end and its standard error, in order`, async () => {
    const { output } = await logOf(
      chatter(count),
      'console.error("disk" + " full");',
      chatter(count),
      'console.log("last" + " words");',
    );
    assertShows(output, /request 0 was[^]*….*\n *stderr:\n.*disk full\n[^]*stdout:[^]*last words/);
    assert(output.length < 30_000);
  });
}

test("the two streams stand in the order in which they were written", async () => {
  const { output } = await logOf("console.error(1); console.log(2); console.error(3);");
  assertShows(output, /stderr:\n.*1\n *stdout:\n.*2\n *stderr:\n.*3\n/);
});

for (const [ending, statement] of [
  ["a crash", 'process.kill(process.pid, "SIGKILL");'],
  ["an endless loop", "for (;;);"],
]) {
  test(`the end of a long log outlasts ${ending}`, async () => {
    const source = `it("chatty", () => { ${chatter(3000)} console.log("last" + " words");${"\n".repeat(9)}${statement} });`;
    assertShows((await run({ "a.test.js": source }, ["--timeout", "500"])).output, "last words");
  });
}

test("each kept piece stands where it was written, and the gaps account for the rest", async () => {
  const write = fc.tuple(
    fc.constantFrom("stdout", "stdout", "stderr"),
    fc.constantFrom(1, 30, 900, 7000, 90_000),
    fc.integer({ min: 1, max: 60 }),
  );
  const logs = fc.sample(fc.array(write, { minLength: 1, maxLength: 12 }), { seed: 19, numRuns: 40 });
  const textOf = (index, size, turn) => `${index}.${turn}😀;`.repeat(size).slice(0, size).toWellFormed() + "\n";
  const { tests } = await run(
    {
      "a.test.js": `const textOf = ${textOf};
for (const writes of ${JSON.stringify(logs)}) it("log", () => {
  writes.forEach(([stream, size, times], index) => { for (let turn = 0; turn < times; turn++) process[stream].write(textOf(index, size, turn)); });
  throw 1;
});`,
    },
    ["--silent"],
  );
  for (const [number, writes] of logs.entries()) {
    const whole = writes
      .flatMap(([, size, times], index) => Array.from({ length: times }, (_, turn) => textOf(index, size, turn)))
      .join("");
    const { chunks, dropped } = tests[number].output;
    let position = 0;
    for (const { text, gap = 0 } of chunks) {
      assert(text.isWellFormed() && whole.startsWith(text, (position += gap)), `log ${number} at ${position}`);
      position += text.length;
    }
    assert.equal(position, whole.length);
    assert(whole.length - dropped <= 21_000);
  }
});
