// Watch mode reruns a file for what it used, and for nothing else.
import assert from "node:assert/strict";
import net from "node:net";
import { once } from "node:events";
import { test } from "node:test";
import { Project, run } from "./support/project.mjs";
import { startWatching } from "./support/watch.mjs";

const BYSTANDER = { "other.test.js": 'it("stands by", () => {});' };

test("a file that is saved unchanged starts no run", async (t) => {
  const files = { "lib.js": "export const n = 1;", "a.test.js": 'import "./lib.js";\nit("imports", () => {});' };
  const { project, after, rests } = await startWatching(t, files);
  await after();
  await rests(() => project.write(files));
});

test("an edit inside a package reruns the files that loaded it", async (t) => {
  const { after, write } = await startWatching(t, {
    ...BYSTANDER,
    "node_modules/rate/package.json": '{ "name": "rate", "main": "index.js" }',
    "node_modules/rate/index.js": "exports.rate = 1;",
    "a.test.js": 'import { rate } from "rate";\nit("has the rate", () => expect(rate).toBe(1));',
  });
  await after();
  assert.equal((await write({ "node_modules/rate/index.js": "exports.rate = 2;" })).ran, "fail a");
});

test("what the global set-up imports reruns every file, after a new set-up", async (t) => {
  const { after, write } = await startWatching(t, {
    ...BYSTANDER,
    "inquest.config.js": 'export default { globalSetup: "./setup.js" };',
    "setup.js": 'import { port } from "./port.js";\nexport function setup() { process.env.PORT = port; }',
    "port.js": 'export const port = "1";',
    "a.test.js": 'it("has the port", () => expect(process.env.PORT).toBe("1"));',
  });
  await after();
  const { ran } = await write({ "port.js": 'export const port = "2";' });
  assert.deepEqual(ran.split(", ").toSorted(), ["fail a", "pass other"]);
});

test("a .babelrc is an input of the files that Jest compiles by it", async (t) => {
  const project = new Project({
    "package.json": '{ "scripts": { "test": "jest" } }',
    ".babelrc": "{}",
    "double.js": "module.exports = () => ({ visitor: { NumericLiteral(path) { path.node.value *= 2; } } });",
    "a.test.js": 'it("is one", () => expect(String(1)).toBe("1"));',
  });
  project.link("jest");
  const { after, write } = await startWatching(t, project);
  assert.equal((await after()).ran, "pass a");
  assert.equal((await write({ ".babelrc": '{ "plugins": ["./double.js"] }' })).ran, "fail a");
});

const STARTS_A_PROGRAM = {
  ...BYSTANDER,
  "bin/tool.js": "",
  "notes.txt": "",
  "a.test.js": `import { execFileSync } from "node:child_process";
    it("runs the tool", () => void execFileSync(process.execPath, ["bin/tool.js"]));`,
};

test("any change reruns a file that starts a program", async (t) => {
  const { after, rests, write } = await startWatching(t, STARTS_A_PROGRAM);
  await after();
  await rests();
  assert.equal((await write({ "notes.txt": "new" })).ran, "pass a");
});

test("with --inputs, only those rerun a file that starts a program", async (t) => {
  const { project, after, rests, write } = await startWatching(t, STARTS_A_PROGRAM, ["--inputs", "bin/**"]);
  await after();
  await rests();
  await rests(() => project.write({ "notes.txt": "new" }));
  assert.equal((await write({ "bin/tool.js": "process.exit(1);" })).ran, "fail a");
});

test("a peer is out of sight, and a server of the test's own is not", async (t) => {
  const server = net.createServer((socket) => socket.end()).listen(0, "127.0.0.1");
  t.after(() => server.close());
  await once(server, "listening");
  const imports = 'import net from "node:net";\nimport { once } from "node:events";';
  const { after, rests, write } = await startWatching(t, {
    "notes.txt": "",
    "peer.test.js": `${imports}
      it("connects", () => once(net.connect(${server.address().port}, "127.0.0.1").resume(), "close"));`,
    "own.test.js": `${imports}
      it("connects", async () => {
        const server = net.createServer((socket) => socket.end()).listen(0, "127.0.0.1");
        await once(server, "listening");
        await once(net.connect(server.address().port, "127.0.0.1").resume(), "close");
        server.close();
      });`,
  });
  await after();
  await rests();
  assert.equal((await write({ "notes.txt": "new" })).ran, "pass peer");
});

test("process.env can be cloned, though its reads are recorded", async () => {
  const { status, output } = await run({
    "a.test.js": 'it("clones", () => expect(structuredClone({ env: process.env }).env.NODE_ENV).toBe("test"));',
  });
  assert.equal(status, 0, output);
});
