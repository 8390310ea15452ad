// `node --import inquest/register`: TypeScript and rewritten assertions under Node's own loader.
import NodeModule from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { installRewriteRuntime } from "../assert/rewrite-runtime.ts";
import { createNodeHooks } from "../loader/node-hooks.ts";
import { catchStrayErrors } from "../panic/stray-errors.ts";

export function register(): void {
  process.setSourceMapsEnabled(true);
  installRewriteRuntime();
  catchStrayErrors();
  const { resolve, load, hookRequire } = createNodeHooks();
  hookRequire();
  // Node 22.15 and later can run hooks on this thread.
  const { registerHooks } = NodeModule as { registerHooks?(hooks: object): void };
  if (registerHooks) registerHooks({ resolve, load });
  else NodeModule.register(pathToFileURL(path.join(__dirname, "hooks.mjs")));
}
