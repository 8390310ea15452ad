import type { Foreign } from "../../project/definition.ts";
import type { FunctionCall } from "./questions.ts";

/** Calls one of the functions in the root's configuration, in the process that loaded it. */
export function callConfigFunction({ name, args }: FunctionCall, root: Foreign, project: Foreign): unknown {
  const result: unknown = root[name](...args, ...(name === "resolveSnapshotPath" ? [{ config: project }] : []));
  return typeof result === "string" ? result : result !== false;
}
