// Runs the script at the head of the recipe against a stand-in for kubectl.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { CHECKOUT, ON_POSIX, Project, launch } from "./support/project.mjs";

const recipe = fs.readFileSync(path.join(CHECKOUT, "examples/ci/kubernetes-job.yml"), "utf8");
const script = recipe.match(/(?<=^# {3}).*/gm).join("\n");

/** A job is still running the first time that it is asked about. */
const STAND_INS = `
  sleep() { :; }
  kubectl() {
    [ "$1" = get ] || return 0
    job=\${2#job/test-}
    if [ -e "$job" ]; then printenv "$job"; else touch "$job"; fi
  }
`;

for (const [shards, merge, wanted] of [
  ["Complete", "SuccessCriteriaMet Complete", 0],
  ["Complete", "FailureTarget Failed", 1],
  ["Failed", "Complete", 1],
]) {
  test(
    `the script exits with ${wanted} when the shards are "${shards}" and the merge "${merge}"`,
    ON_POSIX,
    async () => {
      const { root } = new Project({});
      const { status, output } = await launch("sh", ["-c", STAND_INS + script], root, { env: { shards, merge } }).ended;
      assert.equal(status, wanted, output);
    },
  );
}
