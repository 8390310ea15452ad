import { main } from "../cli/main.ts";
import { ownModules } from "./own-modules.ts";

export const start = (): Promise<void> => main(process.argv.slice(2), ownModules);
