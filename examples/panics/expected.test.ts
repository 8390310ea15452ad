import { assert, assertPanics, catchUnwind, equal, panic, test, todo, unreachable, unwrap } from "inquest";
import { excludes, includes } from "inquest/matchers";
import write, { DiskFull } from "./disk.ts";

test("any panic", { panics: true }, () => todo());
test("a class", { panics: DiskFull }, () => write(101));
test("part of the message", { panics: "unreachable" }, () => unreachable());
test("a regular expression", { panics: /on undefined$/ }, () => unwrap(new Map().get("key")));
test("several matchers", { panics: [includes("disk"), excludes("network")] }, () => panic("disk full"));

test("assertPanics returns the payload", () => {
  assert(assertPanics(() => write(108), DiskFull).missingBytes === 8);
});

test("catchUnwind gives a result, and unwrap opens one", () => {
  const result = catchUnwind(() => write(7));
  assert(equal(result, { ok: true, value: 7 }) && unwrap(result) === 7);
  assert(!catchUnwind(() => write(700)).ok);
});
