import { execFileSync } from "node:child_process";
import { test as nodeTest } from "node:test";
import { cleanEnv } from "./project.mjs";
import { NEEDS_GIT } from "./wine.mjs";

const SETTINGS = ["user.name=Test", "user.email=test@example.com", "commit.gpgsign=false", "init.defaultBranch=main"];

export const git = (cwd, ...args) =>
  execFileSync("git", [...SETTINGS.flatMap((each) => ["-c", each]), ...args], { cwd, env: cleanEnv(), stdio: "pipe" });

export function commitAll(project) {
  for (const args of [["init"], ["add", "-A"], ["commit", "-m", "Step"]]) git(project.root, ...args);
  return project;
}

/** For a file all of whose tests need git. */
export const test = (name, ...rest) => (NEEDS_GIT.skip ? nodeTest(name, NEEDS_GIT) : nodeTest(name, ...rest));
