// JUnit XML, valid against the schema of the Jenkins xUnit plugin.
import path from "node:path";
import type { JunitStyle } from "../runner/junit-style.ts";
import type { Failure } from "../explain/failure.ts";
import type { Layout } from "../explain/layout.ts";
import { neutralize, oneLine } from "../explain/text.ts";
import type { Output, Reporter, RunFinished } from "../runner/events.ts";
import { asLines } from "../system/pieces.ts";
import { type Case, Results, casesOfOutcome, failuresOf, fileTitleOf } from "./cases.ts";
import { renderExplanation, renderFailures, repeatsNote } from "./failure-report.ts";
import { outputText } from "./output.ts";
import type { Sink } from "./sink.ts";

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
/** The suite of failures that belong to no file. */
const RUN = "inquest";

type Attributes = Record<string, string | number | undefined>;

const escape = (text: string): string => neutralize(text).replace(/[&<>"]/g, (character) => ENTITIES[character]!);
const seconds = (ms: number): string => (ms / 1000).toFixed(3);

function startTag(name: string, attributes: Attributes): string {
  return `<${name}${Object.entries(attributes)
    .map(([key, value]) => (value === undefined ? "" : ` ${key}="${escape(oneLine(String(value)))}"`))
    .join("")}`;
}

const leaf = (name: string, attributes: Attributes, text: string): string =>
  `${startTag(name, attributes)}${text === "" ? "/>" : `>${escape(text)}</${name}>`}`;

function* branch(name: string, attributes: Attributes, children: Iterable<string>): Generator<string> {
  let isEmpty = true;
  for (const child of children) {
    if (isEmpty) yield `${startTag(name, attributes)}>`;
    isEmpty = false;
    yield `  ${child}`;
  }
  yield isEmpty ? leaf(name, attributes, "") : `</${name}>`;
}

function outputElements(output: Output): string[] {
  const [out, err] = [outputText(output, "stdout"), outputText(output, "stderr")];
  return [...(out ? [leaf("system-out", {}, out)] : []), ...(err ? [leaf("system-err", {}, err)] : [])];
}

function verdictElements(each: Case, layout: Layout): string[] {
  const about = ([first]: Failure[], note = ""): Attributes => ({
    message: first && first.summary + note,
    type: first?.title ?? "Failed",
  });
  const explanation = (failures: Failure[]): string => renderFailures(failures, layout).join("\n");
  if (each.status === "skipped" || each.status === "todo")
    return [leaf("skipped", { message: each.status === "todo" ? "todo" : each.skipReason }, "")];
  const attempts = each.retries.flatMap((failures) => [
    ...branch(each.status === "failed" ? "rerunFailure" : "flakyFailure", about(failures), [
      leaf("stackTrace", {}, explanation(failures)),
    ]),
  ]);
  const failures = failuresOf(each);
  return each.status === "failed"
    ? [
        leaf(
          each.isTest ? "failure" : "error",
          about(failures, repeatsNote(each)),
          renderExplanation(failures, each, layout),
        ),
        ...attempts,
      ]
    : attempts;
}

/** GitLab drops a case whose class and name it has seen before. */
function uniqueNames(plain: string[]): string[] {
  const [reserved, repeats] = [new Set(plain), new Map<string, number>()];
  return plain.map((name) => {
    let count = (repeats.get(name) ?? 0) + 1;
    while (count > 1 && reserved.has(`${name} (${count})`)) count++;
    repeats.set(name, count);
    return count === 1 ? name : `${name} (${count})`;
  });
}

function countsOf(cases: Case[]): Attributes {
  const failed = cases.filter(({ status }) => status === "failed");
  const failures = failed.filter(({ isTest }) => isTest).length;
  return { tests: cases.length, failures, errors: failed.length - failures };
}

export function createJunitReporter(sink: Sink, layout: Layout, style: JunitStyle): Reporter {
  const results = new Results();
  const { separator = " > ", caseName = "{name}", filePrefix = "" } = style;
  let timestamp: string | undefined;

  function filled(template: string, { file, project = "", names }: Pick<Case, "file" | "project" | "names">): string {
    const values: Record<string, string> = {
      file,
      project,
      path: path.resolve(layout.root, file),
      basename: path.basename(file),
      outermost: names.length > 1 ? names[0]! : file,
      suites: names.slice(0, -1).join(separator),
      title: names.at(-1) ?? "",
      name: names.join(separator),
    };
    return oneLine(template.replace(/\{(\w+)\}/g, (spelled, key: string) => values[key] ?? spelled));
  }

  function* contentsOfSuite(name: string, cases: Case[], output: Output | undefined): Generator<string> {
    const names = uniqueNames(cases.map((each) => filled(caseName, each)));
    if (cases[0]?.reused) yield* branch("properties", {}, [leaf("property", { name: "reused", value: "true" }, "")]);
    for (const [index, each] of cases.entries()) {
      const attributes = {
        classname: style.classname ? filled(style.classname, each) : name,
        name: names[index],
        time: seconds(each.durationMs),
        file: (style.hasFileAttribute && each.file && filePrefix + each.file) || undefined,
      };
      yield* branch("testcase", attributes, [
        ...verdictElements(each, layout),
        ...(style.omitsOutput ? [] : outputElements(each.output)),
      ]);
    }
    if (output && !style.omitsOutput) yield* outputElements(output);
  }

  function suite(name: string, cases: Case[], durationMs: number, output?: Output): Iterable<string> {
    const skipped = cases.filter(({ status }) => status === "skipped" || status === "todo").length;
    const attributes = { name, ...countsOf(cases), skipped, time: seconds(durationMs), timestamp };
    return branch("testsuite", attributes, contentsOfSuite(name, cases, output));
  }

  function* suites(ofRun: Case[]): Generator<string> {
    for (const result of results.files) {
      const output = result.errors.length > 0 ? undefined : result.output;
      const name = style.suiteName
        ? filled(style.suiteName, { ...result, names: result.tests[0]?.names ?? [] })
        : fileTitleOf(result);
      yield* suite(name, results.casesOf(result), result.durationMs, output);
    }
    if (ofRun.length > 0) yield* suite(RUN, ofRun, 0);
  }

  function* document(event: RunFinished): Generator<string> {
    const ofRun = casesOfOutcome(event);
    const attributes = {
      name: style.runName ?? RUN,
      ...countsOf([...results.cases, ...ofRun]),
      time: seconds(event.durationMs),
    };
    yield '<?xml version="1.0" encoding="UTF-8"?>';
    yield* branch("testsuites", attributes, suites(ofRun));
  }

  return {
    onEvent(event): void {
      results.add(event);
      if (event.type === "run-started") timestamp = event.startedAt;
      if (event.type === "run-finished") sink.write(asLines(document(event)));
    },
  };
}
