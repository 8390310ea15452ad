// Inquest outside the runner. All entry points share this bundle, so that they share their state.
import type * as NodeHooks from "../loader/node-hooks.ts";
import type * as Child from "./child.ts";
import type * as HookThread from "./hook-thread.ts";
import type * as Register from "./register.ts";
import type * as Thread from "./thread.ts";

export { ownModules } from "./own-modules.ts";

export const register = (): void => (require("./register.ts") as typeof Register).register();
export const runThread = (): Promise<void> => (require("./thread.ts") as typeof Thread).runThread();
export const prepareChild = (): void => (require("./child.ts") as typeof Child).prepareChild();
export const serveHooks = (): void => (require("./hook-thread.ts") as typeof HookThread).serveHooks();
export const moduleHooks = (): object => (require("../loader/node-hooks.ts") as typeof NodeHooks).createNodeHooks();
