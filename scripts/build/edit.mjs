// Changes to generated and third-party code. Each fails the build once it has nothing to change.
import fs from "node:fs";

export function edit(file, search, replacement) {
  const source = fs.readFileSync(file, "utf8");
  const edited = source.replace(search, replacement);
  if (edited === source) throw new Error(`${file} no longer holds ${search}`);
  fs.writeFileSync(file, edited);
}

/** An esbuild plugin that replaces text in a dependency. */
export function patch(filter, search, replacement) {
  let isApplied = false;
  const load = ({ path: file }) => {
    const source = fs.readFileSync(file, "utf8");
    if (!source.includes(search)) throw new Error(`${file} no longer holds ${search}`);
    isApplied = true;
    return { contents: source.replaceAll(search, replacement) };
  };
  const setup = (builder) => {
    builder.onLoad({ filter }, load);
    builder.onEnd(() => (isApplied ? undefined : { errors: [{ text: `No bundled file matches ${filter}` }] }));
  };
  return { name: "patch", setup };
}
