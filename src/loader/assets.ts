// Files that are no code: JSON, and the styles and images that bundlers let code import.
import path from "node:path";
import { readText, relativeTo } from "../system/files.ts";
import { messageOf } from "../system/values.ts";
import { locationAt, placed } from "./load-error.ts";

const STYLE = /\.(?:css|less|s[ac]ss|styl|pcss)$/;
const ASSET =
  /\.(?:a?png|jpe?g|gif|svg|ico|webp|avif|bmp|mp[34]|webm|ogg|wav|flac|aac|mov|woff2?|eot|[ot]tf|pdf|txt|webmanifest)$/;

export const isAsset = (id: string): boolean => STYLE.test(id) || ASSET.test(id) || /\?(?:raw|url|inline)$/.test(id);

/** A style sheet stands for its class names, and any other asset for its address. */
export function assetValue(id: string, file: string, root: string): unknown {
  if (id.endsWith("?raw")) return readText(file);
  if (id.endsWith("?inline")) return "";
  if (!STYLE.test(id)) return path.posix.join("/", relativeTo(root, file));
  return new Proxy(
    {},
    { get: (_, name) => (typeof name === "string" && name !== "__esModule" && name !== "then" ? name : undefined) },
  );
}

export function parseJsonFile(file: string, text = readText(file)): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const offset = Number(/position (\d+)/.exec(messageOf(error))?.[1] ?? 0);
    throw placed(new SyntaxError(`${file}: ${messageOf(error)}`), "Syntax error", locationAt(file, text, offset));
  }
}
