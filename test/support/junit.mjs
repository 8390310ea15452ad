import { SaxesParser } from "saxes";

/** Parses strictly: anything that XML forbids throws. */
export function parseXml(text) {
  const open = [{ children: [], text: "" }];
  const parser = new SaxesParser();
  parser.on("opentag", ({ name, attributes }) => {
    const element = { name, attributes, children: [], text: "" };
    open.at(-1).children.push(element);
    open.push(element);
  });
  parser.on("text", (part) => (open.at(-1).text += part));
  parser.on("closetag", () => open.pop());
  parser.write(text).close();
  return open[0].children[0];
}

export function junitCases(text) {
  const cases = parseXml(text).children.flatMap((suite) => suite.children.filter(({ name }) => name === "testcase"));
  return cases.map(({ attributes, children }) => {
    const has = (...names) => children.some(({ name }) => names.includes(name));
    return {
      ...attributes,
      children,
      verdict: has("failure", "error") ? "failed" : has("skipped") ? "skipped" : "passed",
    };
  });
}
