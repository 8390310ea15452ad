// A package of hundreds of modules that loads once in each worker, as one script with V8's compiled code.
// Node's loader takes several times as long over its files.
import { createRequire } from "node:module";
import vm from "node:vm";
import { boot } from "../system/bundles.ts";
import { readCache, writeCache } from "../system/cache.ts";
import { stampOf } from "../system/files.ts";
import { noop } from "../system/values.ts";
import { transformer } from "./compiled-module.ts";

interface Bundle {
  code: string;
  compiledCode?: Buffer;
  inputs: string[];
  stamps: string;
}

export interface BundledPackage {
  exports: unknown;
  /** To call once the package has been used, when V8 has compiled the functions that matter. */
  save(): void;
}

/** Code that looks for files beside itself has to stay where it is. */
const KNOWS_ITS_PLACE = /\b(?:__dirname|__filename|import_meta|require\.resolve)\b|\bimport\(/;

const REFUSED = "cannot be bundled";

const stampsOf = (files: string[]): string => files.map(stampOf).join();

function stored(key: string): Bundle | undefined {
  const entry = readCache(key, "");
  if (!entry) return undefined;
  const start = entry.indexOf("\n") + 1;
  const [inputs, stamps, length] = JSON.parse(entry.toString("utf8", 0, start)) as [string[], string, number];
  if (stamps !== stampsOf(inputs)) return undefined;
  return {
    inputs,
    stamps,
    code: entry.toString("utf8", start, start + length),
    compiledCode: entry.subarray(start + length),
  };
}

/** Bundling costs more than one load, so a package earns it by coming up in a second run. */
function made(entry: string): Bundle | undefined {
  const [key, stamp, run] = [`${entry}.seen`, stampOf(entry), String(process.ppid)];
  const seenIn = readCache(key, stamp)?.toString();
  if (seenIn === undefined) writeCache(key, stamp, run);
  if (seenIn === undefined || seenIn === run || seenIn === REFUSED) return undefined;
  const bundle = transformer().bundlePackage(entry);
  if (bundle && !KNOWS_ITS_PLACE.test(bundle.code)) return { ...bundle, stamps: stampsOf(bundle.inputs) };
  return void writeCache(key, stamp, REFUSED);
}

/** Leaves to Node a package that cannot be bundled. */
export function loadBundled(entry: string): BundledPackage {
  const key = boot.keyForCompiledCode(`${entry}.bundle`);
  const bundle = stored(key) ?? boot.asOwnCode(() => made(entry));
  if (!bundle) return { exports: boot.requireOwn(entry), save: noop };
  const { code, compiledCode, inputs, stamps } = bundle;
  const script = new vm.Script(`(function(module,require){"use strict";${code}\n})`, {
    filename: `${entry}.bundle.js`,
    cachedData: compiledCode,
  });
  const module = { exports: {} };
  boot.asOwnCode(() => script.runInThisContext()(module, createRequire(entry)));
  const save = (): void => {
    const bytes = Buffer.from(code);
    const head = Buffer.from(`${JSON.stringify([inputs, stamps, bytes.length])}\n`);
    writeCache(key, "", Buffer.concat([head, bytes, script.createCachedData()]));
  };
  return { exports: module.exports, save: compiledCode && !script.cachedDataRejected ? noop : save };
}
