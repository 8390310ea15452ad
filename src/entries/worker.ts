import { createAdapters } from "../dialects/adapters.ts";
import { serve } from "../worker/worker.ts";
import { ownModules } from "./own-modules.ts";

export const start = (): void => serve(createAdapters({ ...ownModules, "inquest/register": () => ({}) }));
