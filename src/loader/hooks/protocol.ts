import type { MessagePort } from "node:worker_threads";
import type { LoaderOptions } from "../options.ts";
import type { HookContext, HookName } from "./chain.ts";

export interface HookThreadData {
  port: MessagePort;
  /** The thread sets it to 1 when its reply is on the port. */
  signal: Int32Array;
  options: LoaderOptions;
}

export type HookCall =
  | { type: "register"; specifier: string; parentURL: string; data: unknown }
  | { type: HookName; value: string; context: HookContext };

/** A cloned error loses its own properties, such as `code`, so those travel beside it. */
export type HookReply = { result: any } | { error: unknown; properties: object };
