export default async function* (events) {
  const [open, tests] = [[], []];
  for await (const { type, data } of events) {
    if (type === "test:start") open[data.nesting] = data.name;
    if ((type !== "test:pass" && type !== "test:fail") || data.details.type === "suite") continue;
    const status = data.skip ? "skipped" : type === "test:pass" ? "passed" : "failed";
    tests.push([status, [...open.slice(0, data.nesting), data.name]]);
  }
  yield JSON.stringify(tests);
}
