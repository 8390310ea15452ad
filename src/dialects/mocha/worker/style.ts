import type { Style } from "../../../api/suites/style.ts";

export const style: Style = {
  done: "any",
  passesContext: false,
  sharesThis: true,
  stacksHooks: false,
  returnsHandles: true,
  skipsBodyless: true,
  runsHooksFor: "all",
  focusRule: "tests-first",
  ignoresNestedTests: true,
};
