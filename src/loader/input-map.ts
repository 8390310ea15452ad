// The source map that a compiled file names in its last line.
import path from "node:path";
import { pathToFileURL } from "node:url";
import { TraceMap } from "@jridgewell/trace-mapping";
import { toFilePath } from "../system/call-site.ts";
import { readTextIfPresent } from "../system/files.ts";

const MARKER = "//# sourceMappingURL=";

export interface InputMap {
  text: string;
  /** Its sources are relative to this. */
  url: string;
}

/** A map that is missing or damaged is passed over, as positions in the compiled file are still right. */
export function inputMapOf(file: string, source: string): InputMap | undefined {
  const start = source.lastIndexOf(MARKER);
  const address = start < 0 ? undefined : /^(\S+)\s*$/.exec(source.slice(start + MARKER.length))?.[1];
  if (address === undefined) return undefined;
  try {
    const url = pathToFileURL(file).href;
    const [, isBase64, data] = /^data:[^,]*?(;base64)?,(.*)$/.exec(address) ?? [];
    if (data !== undefined)
      return { url, text: isBase64 ? Buffer.from(data, "base64").toString() : decodeURIComponent(data) };
    const mapUrl = new URL(address, url).href;
    const text = mapUrl.startsWith("file:") ? readTextIfPresent(toFilePath(mapUrl)) : undefined;
    return text === undefined ? undefined : { text, url: mapUrl };
  } catch {
    return undefined;
  }
}

/** Its sources come out as paths. */
export function traceInputMap({ text, url }: InputMap): TraceMap | undefined {
  try {
    const map = new TraceMap(text, url);
    map.resolvedSources = map.resolvedSources.map((each, index) =>
      path.isAbsolute(map.sources[index] ?? "") ? map.sources[index]! : toFilePath(each),
    );
    return map;
  } catch {
    return undefined;
  }
}
