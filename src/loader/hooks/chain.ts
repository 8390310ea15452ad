// Node's protocol for customization hooks, which is the same on either thread.
import fs from "node:fs";
import path from "node:path";
import { type AnyFunction, andThen, isObject } from "../../system/values.ts";
import { isAsset } from "../assets.ts";
import { missingModule } from "../load-error.ts";
import { fileOf, idOfUrl, urlOfId } from "../module-url.ts";
import { PackageTypes } from "../project-files.ts";
import type { Resolver } from "../resolver.ts";

export interface HookContext {
  conditions: string[];
  importAttributes: Record<string, string>;
  parentURL?: string;
  format?: string | null;
}

export interface HookResult {
  url: string;
  format?: string | null;
  source?: string | ArrayBuffer | Uint8Array | null;
}

export type HookName = "resolve" | "load";
export type Hooks = Partial<Record<HookName, AnyFunction>>;
export type HookStep = (value: string, context: HookContext) => any;

const failure = (code: string, message: string): Error => Object.assign(new TypeError(message), { code });

/** Runs the hooks from the last registered to the first, and then `last`. */
export function runChain(all: Hooks[], name: HookName, last: HookStep, ...args: Parameters<HookStep>): any {
  let isComplete = false;
  const first = all.reduce<HookStep>(
    (next, { [name]: hook }) =>
      hook
        ? (value, context) =>
            andThen(
              hook(value, context, (given = value, more?: object) => next(given, Object.assign(context, more))),
              (result) => {
                if (!isObject(result)) throw failure("ERR_INVALID_RETURN_VALUE", `A ${name} hook returned no object.`);
                isComplete ||= result.shortCircuit === true;
                return result;
              },
            )
        : next,
    (value, context) => ((isComplete = true), last(value, context)),
  );
  return andThen(first(...args), (result) => {
    if (isComplete) return result;
    const advice = "Call the next hook, or return shortCircuit: true.";
    throw failure("ERR_LOADER_CHAIN_INCOMPLETE", `A ${name} hook did not call the next one for ${args[0]}. ${advice}`);
  });
}

/** What hooks get from the last `next`: Inquest's resolver, and the file as it is. */
export function defaultSteps(resolver: Resolver, root: string): Record<HookName, HookStep> {
  const types = new PackageTypes();
  function formatOf(id: string): string | undefined {
    const file = fileOf(id);
    if (!path.isAbsolute(id)) return id.startsWith("node:") ? "builtin" : id.startsWith("data:") ? "module" : undefined;
    if (/^(?:\.[cm]?[jt]sx?)?$/.test(path.extname(file))) return types.isModule(file) ? "module" : "commonjs";
    return file.endsWith(".json") ? "json" : undefined;
  }
  return {
    resolve(specifier, { parentURL, conditions }): HookResult {
      const importer = parentURL?.startsWith("file:") ? fileOf(idOfUrl(parentURL)) : path.join(root, "package.json");
      const id = resolver.resolve(specifier, importer, conditions.includes("require") ? "require" : "import");
      if (id !== undefined) return { url: urlOfId(id), format: formatOf(id) };
      if (/^(?!file:|node:)[a-z][\w+.-]+:/i.test(specifier)) return { url: specifier };
      const url = /^\.{0,2}\/|^file:/.test(specifier) ? new URL(specifier, urlOfId(importer)).href : undefined;
      throw Object.assign(missingModule(specifier, importer, resolver.lastFailure), url && { url });
    },
    load(url, context): Partial<HookResult> {
      const id = idOfUrl(url);
      const format = context.format ?? formatOf(id);
      if (!format && !(isAsset(id) || id.endsWith(".node")))
        throw failure(
          "ERR_UNKNOWN_FILE_EXTENSION",
          `No hook says what kind of module ${url} is. Have one give its format.`,
        );
      const hasText =
        format && path.isAbsolute(id) && (format !== "commonjs" || context.conditions.includes("require"));
      return { format, source: hasText ? fs.readFileSync(fileOf(id)) : null };
    },
  };
}
