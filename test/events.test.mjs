// What other programs learn of a project: the list of its tests, and each test as it runs.
import assert from "node:assert/strict";
import { test } from "node:test";
import { project } from "./support/vitest.mjs";

const LISTENER = `
  import fs from "node:fs";
  export default {
    onEvent({ type, id, attempt, result }) {
      if (type === "test-started") fs.appendFileSync("events.txt", "start " + id + " " + attempt + "\\n");
      if (type === "test-finished") fs.appendFileSync("events.txt", result.status + " " + result.id + "\\n");
    },
  };
`;

async function eventsOf(source, ...args) {
  const shop = project({ "listener.js": LISTENER, "a.test.js": source });
  const result = await shop.run(["--reporter", "./listener.js", ...args]);
  return { ...result, heard: shop.read("events.txt").trim().split("\n") };
}

test("a reporter hears of a test while it is still running", async () => {
  const { verdicts } = await eventsOf(`
    import fs from "node:fs";
    it("first", () => {});
    it("waits", () => expect.poll(() => fs.existsSync("events.txt") && fs.readFileSync("events.txt", "utf8"), { timeout: 4000 }).toBe(
      "start first 0\\npassed first\\nstart waits 0\\n",
    ));
  `);
  assert.equal(verdicts.waits, "passed");
});

test("each test ends once, also after a retry, a skip or a crash", async () => {
  const { heard } = await eventsOf(`
    let tries = 0;
    it("flaky", { retry: 1 }, () => expect(tries++).toBe(1));
    it.skip("later", () => {});
    it("dies", () => process.kill(process.pid, "SIGKILL"));
  `);
  assert.deepEqual(heard, [
    "start flaky 0",
    "start flaky 1",
    "passed flaky",
    "start later 0",
    "skipped later",
    "start dies 0",
    "failed dies",
  ]);
});

test("the JSON report has each result only once", async () => {
  const { events } = await eventsOf('it("a", () => {});');
  assert.deepEqual(
    events.map(({ type }) => type),
    ["run-started", "file-started", "file-finished", "run-finished"],
  );
});

test("list gives projects, files, names, tags and locations as JSON, and runs no test", async () => {
  const shop = project({
    "inquest.config.js":
      'console.log("chatter");\nexport default { projects: [{ name: "unit", include: ["*.test.js"] }] };',
    "a.test.js":
      'describe("cart", { tags: ["db"] }, () => {\n  it("adds", () => process.abort());\n  it.skip("adds");\n});',
    "broken.test.js": 'throw new Error("no");',
  });
  const { stdout, status } = await shop.start(["list", "--reporter", "json"]).ended;
  const { format, projects } = JSON.parse(stdout);
  const [{ name, files }] = projects;
  assert.deepEqual([status, format, name], [1, "inquest-list", "unit"]);
  assert.deepEqual(files[0].tests[0], {
    id: "cart > adds",
    names: ["cart", "adds"],
    tags: ["db"],
    location: { file: shop.path("a.test.js"), line: 2, column: 3 },
  });
  assert.equal(files[0].tests[1].id, "cart > adds #2");
  assert.deepEqual([files[1].file, files[1].errors[0].failure.summary], ["broken.test.js", "no"]);
});
