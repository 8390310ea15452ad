// Watch mode, run by run.
import assert from "node:assert/strict";
import { setTimeout as delay } from "node:timers/promises";
import { Project, until } from "./project.mjs";

const IDLE = /Watching for changes/g;
/** Long enough for a run that should not happen to show itself. */
const QUIET_MS = 400;

export async function startWatching(t, files, args = []) {
  const project = files instanceof Project ? files : new Project(files);
  const running = project.start(["--watch", "--workers", "1", ...args], { stdin: "pipe" });
  t.after(() => running.child.kill());
  let seen = 0;
  /** Does something, and gives the output of the run that follows. */
  async function after(action) {
    await action?.();
    await until(
      () => running.output.slice(seen).match(IDLE),
      () => running.output,
    );
    const output = running.output.slice(seen);
    seen = running.output.length;
    return { output, ran: (output.match(/^(?:pass|fail) \S+/gm) ?? []).join(", ").replace(/\.test\.[jt]s/g, "") };
  }
  const rests = async (action) => {
    await action?.();
    await delay(QUIET_MS);
    assert.equal(running.output.slice(seen), "");
  };
  return {
    project,
    running,
    after,
    rests,
    write: (changes) => after(() => project.write(changes)),
    press: (keys) => after(() => running.child.stdin.write(keys)),
  };
}
