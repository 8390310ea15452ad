// Gives tests their ids, and finds them by an id or by a line.
import type { Location } from "../../explain/failure.ts";
import type { JournalRecord } from "../../runner/protocol.ts";
import { TestIds, isIdInside } from "../../runner/test-id.ts";
import { getOrCreate } from "../../system/values.ts";
import type { FileContext } from "./file-context.ts";
import { Suite, type Test } from "./tree.ts";

const createIds = (): TestIds => new TestIds();

export const testsOf = (node: Suite | Test): Test[] => (node instanceof Suite ? node.tests : [node]);

/** `host` is the running test that has declared them. Tests that have an id keep it. */
export function nameTests(file: FileContext, tests: Test[], host?: Test): void {
  const ids = file.state(createIds);
  for (const test of tests) test.publicId ??= ids.next(test.names.slice(host?.names.length), host?.publicId);
}

/** An id that no test has stands for a suite, or for a subtest, which needs the test around it. */
export function keepRequested(file: FileContext, tests: Test[], host?: Test): void {
  const { tests: requested } = file.task;
  if (!requested || (host && !requested.some((id) => isIdInside(id, host.publicId!)))) return;
  const [wanted, known] = [new Set(requested), new Set(tests.map(({ publicId }) => publicId))];
  const others = requested.filter((id) => !known.has(id) && !(host && !isIdInside(id, host.publicId!)));
  const isRelated = (id: string): boolean => others.some((other) => isIdInside(id, other) || isIdInside(other, id));
  for (const test of tests) test.isSelected &&= wanted.has(test.publicId!) || isRelated(test.publicId!);
}

function testsByLine(file: FileContext, source: string): Map<number, Test[]> {
  const lines = new Map<number, Test[]>();
  for (const node of file.root.descendants) {
    const location = node.locationIn(source);
    const tests = location?.file === source ? getOrCreate(lines, location.line, () => []) : [];
    for (const test of testsOf(node)) tests.push(test);
  }
  return lines;
}

/** A line picks what is declared on it, or else the last thing declared before it. */
export function testsAtLine(file: FileContext, asked: number): Test[] {
  // The tests of a compiled file are located in its source.
  const place = file.loader.compiler.loaded(file.path)?.sourceOfLine(asked) ?? { file: file.path, line: asked };
  const lines = testsByLine(file, place.file);
  return (
    lines.get([...lines.keys()].reduce((last, line) => (line <= place.line ? Math.max(last, line) : last), 0)) ?? []
  );
}

const linesOf = (file: FileContext): Map<number, Test[]> => testsByLine(file, file.path);

function isAloneAt(file: FileContext, test: Test, location: Location | undefined): boolean {
  // A loop that awaits each of its tests has not declared the later ones yet.
  if (location?.file !== file.path || file.isCollecting || file.loader.compiler.loaded(file.path)?.mode.inputMap)
    return false;
  const tests = file.state(linesOf).get(location.line);
  return tests !== undefined && tests.every((each) => each === test);
}

export function locationRecordOf(file: FileContext, test: Test): JournalRecord {
  const location = test.locationIn(file.path);
  return { type: "location", id: test.id, location, sharesLine: !isAloneAt(file, test, location) };
}
