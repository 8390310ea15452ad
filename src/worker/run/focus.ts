// Which tests `only` leaves to run. Runners differ where it is nested, or inside a skipped suite.
import { type FocusRule, Suite, type Test } from "./tree.ts";

type Child = Suite | Test;

const isOnly = ({ options }: Child): boolean => options.only === true;
const isOnlyTest = (node: Child): boolean => !(node instanceof Suite) && isOnly(node);
const holdsOnly = (node: Child): boolean => isOnly(node) || (node instanceof Suite && node.children.some(holdsOnly));
const holdsLiveOnly = (node: Child): boolean =>
  !node.options.mode && (isOnly(node) || (node instanceof Suite && node.children.some(holdsLiveOnly)));
const testsOf = (node: Child): Test[] => (node instanceof Suite ? node.tests : [node]);

/** Goes down through the children that `choose` picks, and takes all of one where it picks none. */
function narrow(node: Child, choose: (suite: Suite) => Child[]): Test[] {
  const chosen = node instanceof Suite ? choose(node) : [];
  return chosen.length > 0 ? chosen.flatMap((child) => narrow(child, choose)) : testsOf(node);
}

function byNearestMark(root: Suite): Test[] {
  for (const node of root.descendants) if (node instanceof Suite && isOnly(node)) node.options.mode ??= false;
  const markOf = (suite: Suite): Suite | undefined =>
    suite.lineage.findLast((each) => isOnly(each) || each.options.mode);
  const isFocused = (test: Test): boolean => {
    const mark = markOf(test.parent);
    if (mark && !isOnly(mark)) return false;
    return isOnly(test) || (mark !== undefined && !test.options.mode && !test.parent.children.some(isOnlyTest));
  };
  const focused = root.tests.filter(isFocused);
  // One that its suite skips still counts as enabled where hooks are concerned.
  const marked = root.tests.filter(isOnly);
  for (const test of marked) test.options.drawsHooks = true;
  return focused.length > 0 ? [...focused, ...marked] : root.tests;
}

const RULES: Record<FocusRule, (root: Suite) => Test[]> = {
  innermost: (root) => narrow(root, ({ children }) => children.filter(holdsOnly)),
  live: (root) => narrow(root, ({ children }) => children.filter(holdsLiveOnly)),
  outermost: (root) => narrow(root, (suite) => (isOnly(suite) ? [] : suite.children.filter(holdsOnly))),
  "tests-first": (root) =>
    narrow(root, ({ children }) => children.filter(children.some(isOnlyTest) ? isOnlyTest : holdsOnly)),
  "nearest-mark": byNearestMark,
};

export function applyOnly(root: Suite, runsOnlyMarked = false): void {
  const hasMarks = holdsOnly(root);
  if (!hasMarks && !runsOnlyMarked) return;
  const rule = root.descendants.find(isOnly)?.options.focusRule ?? "live";
  const focused = new Set(hasMarks ? RULES[rule](root) : []);
  for (const node of root.descendants)
    if (node instanceof Suite && node.tests.length === 0 && !isOnly(node)) node.options.drawsHooks = false;
  for (const test of root.tests.filter((each) => !focused.has(each))) {
    test.options.drawsHooks = false;
    if (!test.inherited("mode")) test.options.mode = "skip";
  }
}
