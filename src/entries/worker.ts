import { createFaces } from "../dialects/faces.ts";
import { serve } from "../worker/worker.ts";
import { ownModules } from "./own-modules.ts";

export const start = (): void => serve(createFaces({ ...ownModules, "inquest/register": () => ({}) }));
