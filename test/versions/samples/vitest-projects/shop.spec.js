import { expect, test } from "vitest";
import side from "virtual:answer";
import notes from "./notes.cjs";
import { used } from "./src/used.js";

test("gets a plugin's module", () => {
  expect(used(42)).toBe(43);
  notes.fact(`${side} has`, () => [__SIDE__, typeof describe, process.env.FROM_ROOT, process.env.FROM_SETUP]);
});
test("fails in a project", () => expect(used(1)).toBe(1));
