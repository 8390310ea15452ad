// Public repositories, as checkouts that the user has installed. Nothing here fetches or builds one.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

const VITEST = { runner: "Vitest", own: ["vitest", "run", "--maxWorkers=2"] };
const JEST = { runner: "Jest", own: ["jest", "--maxWorkers=2"] };

/**
 * By the name of the checkout's folder. `own` is the test script's command for its runner, and `limit` the most that
 * Inquest may take of that one's time. `sources` is the folder whose commits are replayed.
 */
export const REPOSITORIES = {
  express: {
    runner: "Mocha",
    own: "mocha --require test/support/env --reporter dot --check-leaks test/ test/acceptance/".split(" "),
    limit: 1,
    sources: "lib",
  },
  "commander.js": {
    runner: "node --test",
    own: ["node", "--test", "--test-concurrency=2"],
    // Two of its tests are about colour.
    env: { NO_COLOR: undefined },
    sources: "lib",
  },
  repomix: { ...VITEST, limit: 0.3, sources: "src" },
  starlight: { ...VITEST, folder: "packages/starlight", limit: 0.35 },
  // Its Vitest has a default for the least number of workers, and one of its tests needs the network.
  movies: { ...VITEST, own: [...VITEST.own, "--minWorkers=1"], limit: 0.6, mayFail: true },
  form: { ...VITEST, folder: "packages/angular-form", limit: 0.6 },
  "nx-examples": { ...JEST, limit: 0.6 },
  "frontend-app-account": { ...JEST, own: ["fedx-scripts", ...JEST.own, "--coverage"], env: { TZ: "UTC" }, limit: 0.6 },
};

export function describeCheckout(checkout) {
  const name = path.basename(checkout);
  if (!Object.hasOwn(REPOSITORIES, name) || !fs.existsSync(checkout)) {
    console.error(`${checkout} is no folder with one of these names: ${Object.keys(REPOSITORIES).join(", ")}.`);
    process.exit(2);
  }
  const known = REPOSITORIES[name];
  const cwd = path.join(checkout, known.folder ?? "");
  const programs = [cwd, checkout].map((folder) => path.join(folder, "node_modules/.bin"));
  const PATH = [path.dirname(process.execPath), ...programs, process.env.PATH].join(path.delimiter);
  return { ...known, name, cwd, env: { ...known.env, PATH } };
}

/** Calls `visit` at the parent of each of the last commits to `sources`, and then at the commit. */
export function replayCommits({ cwd, sources }, count, visit) {
  const git = (...args) => execFileSync("git", args, { cwd, encoding: "utf8" }).trim();
  if (git("status", "--porcelain", "--untracked-files=no") !== "")
    throw new Error(`${cwd} has uncommitted changes, which a replay of its commits would meet. Commit or stash them.`);
  const start = git("branch", "--show-current") || git("rev-parse", "HEAD");
  const commits = git("log", "--no-merges", `-${count}`, "--format=%H", "--", sources).split("\n").toReversed();
  try {
    for (const commit of commits) {
      git("checkout", "--quiet", "--detach", `${commit}~1`);
      visit(false);
      git("checkout", "--quiet", "--detach", commit);
      visit(true);
    }
  } finally {
    git("checkout", "--quiet", start);
  }
}
