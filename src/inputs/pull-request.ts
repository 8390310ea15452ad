// The commit from which a pull request starts, as CI services name it.
import { git } from "./git.ts";

/** Those of GitHub, GitLab, Azure, Bitbucket, Buildkite and Jenkins. */
const BASE_VARIABLES = [
  "GITHUB_BASE_REF",
  "CI_MERGE_REQUEST_DIFF_BASE_SHA",
  "SYSTEM_PULLREQUEST_TARGETBRANCH",
  "BITBUCKET_PR_DESTINATION_BRANCH",
  "BUILDKITE_PULL_REQUEST_BASE_BRANCH",
  "CHANGE_TARGET",
];

export const FETCH_MORE = "Fetch the history first, with fetch-depth: 0 on GitHub or GIT_DEPTH: 0 on GitLab.";

export function mergeBaseWith(root: string, ref: string): string | undefined {
  try {
    return git(root, ["merge-base", "--end-of-options", ref, "HEAD"]).toString().trim();
  } catch {
    return undefined;
  }
}

/** Gives nothing outside a pull request, and no commit if the clone lacks it. */
export function baseOfPullRequest(root: string): { name: string; commit: string | undefined } | undefined {
  const name = BASE_VARIABLES.map((each) => process.env[each]?.replace(/^refs\/heads\//, "")).find(Boolean);
  return name ? { name, commit: mergeBaseWith(root, `origin/${name}`) ?? mergeBaseWith(root, name) } : undefined;
}
