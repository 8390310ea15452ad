// What Node refuses in a request once it has found the file.
import path from "node:path";
import { peek } from "../system/values.ts";
import { locateRequest, placed } from "./load-error.ts";
import { fileOf } from "./module-url.ts";
import type { ImportRequest } from "./transform/types.ts";

export type Request = Pick<ImportRequest, "specifier" | "attributes">;

const KNOWN_ENDING = /^(?:\.(?:[cm]?[jt]sx?|json|node|wasm))?$/;
const IS_NODE_20 = process.versions.node.startsWith("20.");

/** From the arguments of `import()`. */
export const requestOf = (specifier: unknown, options: unknown): Request => ({
  specifier: `${specifier as string}`,
  attributes: (peek(options, "with") ?? peek(options, "assert")) as Request["attributes"],
});

function faultOf(id: string, { type, ...others }: Record<string, string>): [code: string, text: string] | undefined {
  const ending = path.isAbsolute(id) ? path.extname(fileOf(id)) : "";
  const isJson = ending === ".json" || /^data:application\/json/.test(id);
  const codeOf = (old: string, current: string): string =>
    IS_NODE_20 ? `ERR_IMPORT_ASSERTION_TYPE_${old}` : `ERR_IMPORT_ATTRIBUTE_${current}`;
  const [other] = Object.keys(others);
  if (!KNOWN_ENDING.test(ending))
    return [
      "ERR_UNKNOWN_FILE_EXTENSION",
      `has an unknown file extension "${ending}". Node needs a loader hook for it.`,
    ];
  if (other !== undefined)
    return [
      "ERR_IMPORT_ATTRIBUTE_UNSUPPORTED",
      `has the import attribute "${other}", which is not supported. Remove it.`,
    ];
  if (type !== undefined && type !== "json")
    return [codeOf("UNSUPPORTED", "UNSUPPORTED"), `is imported as type "${type}", which is not supported. Remove it.`];
  if (isJson && type === undefined)
    return [codeOf("MISSING", "MISSING"), 'needs an import attribute of type "json". Add: with { type: "json" }'];
  if (!isJson && type !== undefined)
    return [codeOf("FAILED", "TYPE_INCOMPATIBLE"), 'is not of type "json". Remove the attribute.'];
  return undefined;
}

export function refuseAsNode(id: string, { specifier, attributes = {} }: Request, importer: string): void {
  const [code, text] = faultOf(id, attributes) ?? [];
  if (code === undefined) return;
  const error = Object.assign(new TypeError(`Module "${specifier}" ${text}`), { code });
  throw placed(error, "Cannot import", locateRequest(importer, specifier));
}
