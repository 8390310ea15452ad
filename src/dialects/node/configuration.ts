import type { ConfigRequest, Configured } from "../shared/config/project.ts";
import { SCRIPT } from "../shared/file-names.ts";

const INCLUDE = [`**/*{.,-,_}test.${SCRIPT}`, `**/test?(-*).${SCRIPT}`, `**/test/**/*.${SCRIPT}`];

export async function configure({ context }: ConfigRequest): Promise<Configured> {
  return { projects: [{ base: context.cwd, config: { include: INCLUDE } }], sources: [] };
}
