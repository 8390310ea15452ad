import { execFileSync } from "node:child_process";

export const git = ({ root }, ...args) =>
  execFileSync("git", ["-c", "user.name=t", "-c", "user.email=t@example.com", "-c", "commit.gpgsign=false", ...args], {
    cwd: root,
    encoding: "utf8",
  });

export function commitAll(project) {
  git(project, "init", "-q");
  git(project, "add", "-A");
  git(project, "commit", "-qm", "a commit");
  return project;
}
