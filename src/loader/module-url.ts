// Between URLs and ids. An id is a real path with perhaps a query, so a fragment gets an empty query before it.
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

/** Stands for a slash in a query, which would be taken for part of the path. */
const SLASH = "\u2215";

export const withSuffix = (file: string, suffix: string): string =>
  file + suffix.replace(/^#/, "?#").replaceAll("/", SLASH);

export function splitSuffix(specifier: string): [request: string, suffix: string] {
  const [, request, suffix] = /^(.?[^?#]*)(.*)$/s.exec(specifier)!;
  return [request!, suffix!];
}

export function idOfUrl(url: string): string {
  if (!url.startsWith("file:")) return url;
  const [request, suffix] = splitSuffix(url);
  return withSuffix(fileURLToPath(request), suffix);
}

export function urlOfId(id: string): string {
  if (!path.isAbsolute(id)) return id;
  const file = fileOf(id);
  return pathToFileURL(file).href + id.slice(file.length).replace(/^\?#/, "#").replaceAll(SLASH, "/");
}

/** An id may also be a `node:` name, another URL, or a name that Inquest serves itself. */
export function fileOf(id: string): string {
  const query = id.indexOf("?", id.lastIndexOf(path.sep));
  return query < 0 ? id : id.slice(0, query);
}
