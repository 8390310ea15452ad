// The tables that say what becomes of each setting of another runner.
import path from "node:path";
import { build } from "esbuild";
import { CHECKOUT } from "./project.mjs";

/** `known` has the names that are honoured, harmless or refused, and `aliases` the other spellings of flags. */
export async function loadTable(dialect) {
  const entryPoints = [path.join(CHECKOUT, `src/dialects/${dialect}/table.ts`)];
  const { outputFiles } = await build({ entryPoints, bundle: true, write: false, format: "esm", platform: "node" });
  const { TABLE, FLAGS } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
  return {
    known: new Set([...TABLE.honoured, ...TABLE.harmless, ...Object.keys(TABLE.refused)]),
    aliases: FLAGS?.aliases,
    withValue: (name) => [...FLAGS.takesValue, ...(FLAGS.takesMany ?? [])].includes(name),
  };
}
