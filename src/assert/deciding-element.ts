// Shows the element at which `every` or `some` stopped.
import { type Section, textSection } from "../explain/failure.ts";
import { print, printLines } from "../explain/print.ts";
import { isObject } from "../system/values.ts";

const MAX_FIELDS = 4;

/** The paths that a callback reads from its first parameter, such as `row.price`. */
function pathsReadBy(callback: string): string[] {
  const parameter = /^(?:async\s*)?(?:function\s*\w*\s*)?\(?\s*([\w$]+)/.exec(callback)?.[1];
  const paths = callback.replaceAll("?.", ".").match(/(?<![\w$.])[\w$]+(?:\.[\w$]+)+/g) ?? [];
  return [...new Set(paths.filter((path) => path.startsWith(`${parameter}.`)))];
}

/** Follows a path as far as it leads through own data, so that no getter runs again. */
function follow(element: unknown, path: string): string[] {
  const [root, ...keys] = path.split(".");
  let [value, name] = [element, root!];
  for (const key of keys) {
    const descriptor = isObject(value) ? Object.getOwnPropertyDescriptor(value, key) : undefined;
    if (!descriptor || descriptor.get) break;
    [value, name] = [descriptor.value, `${name}.${key}`];
  }
  return name === root ? [] : [`${name} = ${print(value, 60)}`];
}

export function showDecidingElement(
  list: string,
  { element, index }: { element: unknown; index: number },
  callback: string,
  method: string,
): Section {
  const lines = printLines(element, 8, { width: 64 });
  // An element that takes several lines may be cut short before the field that matters.
  const fields = lines.length > 1 ? pathsReadBy(callback).flatMap((path) => follow(element, path)) : [];
  const text = [...fields.slice(0, MAX_FIELDS), `${list}[${index}] = ${lines.join("\n")}`].join("\n");
  return textSection(text, `the callback is ${method === "some"} for`);
}
