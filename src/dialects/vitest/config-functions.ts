import type { Foreign } from "../shared/config/project.ts";
import type { Question } from "./questions.ts";

/** Calls one of the functions in the root's configuration, in the process that loaded it. */
export function callConfigFunction(
  question: Extract<Question, { type: "snapshot-path" | "unhandled-error" }>,
  root: Foreign,
  project: Foreign,
): unknown {
  return question.type === "snapshot-path"
    ? root.resolveSnapshotPath(question.file, ".snap", { config: project })
    : (root.onUnhandledError(question.error) ?? true);
}
