import { createFaces } from "../compat/faces.ts";
import { createHandler } from "../runner/worker/worker.ts";
import { ownModules } from "./own-modules.ts";

export const handler = createHandler(createFaces({ ...ownModules, "inquest/register": () => ({}) }));
