import { createAdapters } from "../dialects/adapters.ts";
import { createTaskHandler } from "../worker/worker.ts";
import { ownModules } from "./own-modules.ts";

export const run = createTaskHandler(createAdapters({ ...ownModules, "inquest/register": () => ({}) }));
