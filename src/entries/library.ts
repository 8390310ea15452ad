// Inquest outside the runner. All entry points share this bundle, so that they share their state.
export { ownModules } from "./own-modules.ts";

export const register = (): void => require("./register.ts").register();
export const runThread = (): Promise<void> => require("./thread.ts").runThread();
export const prepareChild = (): void => require("./child.ts").prepareChild();
export const serveHooks = (): void => require("./hook-thread.ts").serveHooks();
export const moduleHooks = (): object => require("../loader/node-hooks.ts").createNodeHooks();
