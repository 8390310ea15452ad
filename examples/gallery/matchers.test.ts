import { assertThat, test } from "inquest";
import { each, ge, gt, like, lt, startsWith, unorderedElementsAre } from "inquest/matchers";

test("an element", () => {
  const sizes = [4, 12, 7];
  assertThat(sizes, each(lt(10)));
});

test("a field", () => {
  const signUp = { user: { name: "Ada", age: 17 }, source: "web" };
  assertThat(signUp, like({ user: { name: startsWith("A"), age: ge(18) } }));
});

test("missing and extra", () => {
  const scores = [3, 1, 8];
  assertThat(scores, unorderedElementsAre([gt(5), 1, 2]));
});
