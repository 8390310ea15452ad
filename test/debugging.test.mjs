import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import { TraceMap, originalPositionFor } from "@jridgewell/trace-mapping";
import WebSocket from "ws";
import { Project, until } from "./support/project.mjs";

test("--inspect-brk stops in the original TypeScript, with timeouts off", async () => {
  const source =
    'import { test } from "inquest";\ninterface Unused {}\n\nconst first: number = 1;\ntest("waits", () => {\n  debugger;\n});';
  const running = new Project({ "a.test.ts": source }).start(["--inspect-brk", "0", "--timeout", "20"]);
  await until(
    () => /ws:\S+\s/.test(running.stderr),
    () => running.output,
  );
  const socket = new WebSocket(/ws:\S+/.exec(running.stderr)[0]).on("error", () => {});
  const [maps, stops] = [new Map(), []];
  const send = (method) => socket.send(JSON.stringify({ id: 1, method }));
  socket.on("message", async (data) => {
    const { method, params } = JSON.parse(data);
    if (method === "Debugger.scriptParsed" && params.sourceMapURL) maps.set(params.scriptId, params.sourceMapURL);
    if (method !== "Debugger.paused") return;
    const { scriptId, lineNumber, columnNumber } = params.callFrames[0].location;
    const map = new TraceMap(Buffer.from(maps.get(scriptId).split(",")[1], "base64").toString());
    stops.push([map.sourcesContent[0], originalPositionFor(map, { line: lineNumber + 1, column: columnNumber }).line]);
    await delay(100);
    send("Debugger.resume");
  });
  await once(socket, "open");
  send("Debugger.enable");
  send("Runtime.runIfWaitingForDebugger");
  assert.equal((await running.ended).status, 0, running.output);
  assert.deepEqual(stops, [
    [source, 4],
    [source, 6],
  ]);
});
