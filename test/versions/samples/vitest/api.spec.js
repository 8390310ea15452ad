import * as vitest from "vitest";
import notes from "./notes.cjs";

const { describe, expect, test, vi } = vitest;

test("lists the API", (context) => {
  const lists = { vitest, vi, expect, test, describe, context, "expect.not": expect.not, mock: vi.fn() };
  for (const [list, owner] of Object.entries(lists)) notes.names(list, owner);
  // A matcher that is overwritten brings the full assertion.
  expect.extend({});
  notes.names("matchers", expect(1));
});
