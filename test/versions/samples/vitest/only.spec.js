import { describe, test } from "vitest";

describe.only("outer", () => {
  test("plain", () => {});
  test.only("marked", () => {});
});
test("outside", () => {});
