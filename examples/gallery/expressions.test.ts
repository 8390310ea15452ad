import { assert, test } from "inquest";

const user = { name: "Ada", roles: ["editor"], plan: undefined as { seats: number } | undefined };
const fits = (size: number, limit: number) => size <= limit;

test("a comparison", () => {
  const [width, margin] = [72, 6];
  assert(width + 2 * margin <= 80, "the line must fit");
});

test("a method call", () => {
  assert(user.roles.includes("admin"));
});

test("a predicate", () => {
  const [size, limit] = [2048, 1024];
  assert(fits(size, limit));
});

test("alternatives", () => {
  assert(user.name === "root" || !user.roles.includes("editor"));
});

test("an optional chain, over several lines", () => {
  assert(
    user.name.length > 0 &&
      (user.plan?.seats ?? 0) > 1,
  );
});

test("instanceof", () => {
  const problem: unknown = new TypeError("no such field");
  assert(problem instanceof RangeError);
});

test("a value that the expression changes", () => {
  const queue = [1, 2, 3];
  assert(queue.pop() === queue.length);
});
