// In a worker: the tests of a file that is checked, not run. Each fails with the type errors inside it.
import { ask } from "../../../worker/ask.ts";
import { addSuite, addTest } from "../../../worker/run/declare.ts";

import type { FileContext } from "../../../worker/run/file-context.ts";
import type { Body, Suite } from "../../../worker/run/tree.ts";
import type { VitestQuestion } from "../questions.ts";
import type { TypeTestNode } from "../parent/type-test-outline.ts";

function declareIn(suite: Suite, { children, failures }: TypeTestNode, file: FileContext): void {
  const isSkipped = suite.inherited("mode") !== undefined;
  for (const failure of isSkipped ? [] : failures) file.addError([...suite.names, "types"], failure);
  for (const child of children) {
    const trace = { stack: `Error\n    at ${file.path}:${child.line}:${child.column}` };
    const fail: Body = (attempt) => child.failures.forEach((failure) => attempt.record(() => failure));
    if (child.isSuite) addSuite(suite, child.name, child.options, (inner) => declareIn(inner, child, file), trace);
    else addTest(suite, child.name, child.options, fail, trace);
  }
}

export function declareTypeTests(file: FileContext): void {
  // Any file of the project may change a type.
  file.inputs.noteBlindSpot("types");
  declareIn(file.root, ask({ type: "type-tests", file: file.path } satisfies VitestQuestion) as TypeTestNode, file);
}
