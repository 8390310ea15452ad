// A module's entry in the disk cache: a line of facts, its transformed code, and V8's compiled code.
import { readCache, writeCache } from "../system/cache.ts";
import type { TransformOptions, Transformed } from "./transform/types.ts";

export interface ModuleEntry {
  transformed: Transformed;
  compiledCode: Buffer | undefined;
}

export function readModuleCache(key: string, source: string, options: TransformOptions): ModuleEntry | undefined {
  const entry = readCache(key, JSON.stringify(options) + source);
  if (!entry) return undefined;
  const start = entry.indexOf("\n") + 1;
  const [facts, codeBytes] = JSON.parse(entry.toString("utf8", 0, start)) as [Transformed, number | null];
  const end = start + (codeBytes ?? 0);
  facts.code = codeBytes === null ? source : entry.toString("utf8", start, end);
  return { transformed: facts, compiledCode: end < entry.length ? entry.subarray(end) : undefined };
}

export function writeModuleCache(
  key: string,
  source: string,
  options: TransformOptions,
  { code, ...facts }: Transformed,
  compiledCode: Buffer = Buffer.alloc(0),
): void {
  const bytes = code === source ? undefined : Buffer.from(code);
  const head = Buffer.from(`${JSON.stringify([facts, bytes?.length ?? null])}\n`);
  writeCache(key, JSON.stringify(options) + source, Buffer.concat([head, bytes ?? Buffer.alloc(0), compiledCode]));
}
