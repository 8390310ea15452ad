// Checked by the compiler, never run. Each `@ts-expect-error` fails the check if its line compiles.
import {
  assert,
  assertPanics,
  assertThat,
  catchUnwind,
  checkThat,
  defineConfig,
  matches,
  unwrap,
  unwrapNullable,
  verifyThat,
} from "inquest";
import type { Reporter } from "inquest";
import "inquest/globals";
import * as m from "inquest/matchers";
import { spawn } from "inquest/panic";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<T>(value: T): { is<U>(...proof: Same<T, U> extends true ? [] : [never]): void };

type Reply = { ok: true; value: string } | { ok: false; code: number };
declare const reply: Reply;
declare const mystery: unknown;
declare const maybe: string | undefined;
declare const user: { name: string; age: number; tags: string[]; manager?: { name: string } };

typeOf(assertThat(reply, m.like({ ok: false })).code).is<number>();
typeOf(assertThat(reply, m.ok()).value).is<string>();
typeOf(assertThat(mystery, m.instanceOf(RangeError))).is<RangeError>();
typeOf(assertThat(mystery, m.like({ error: m.instanceOf(Error) })).error).is<Error>();
typeOf(assertThat(maybe, m.some())).is<string>();
typeOf(
  checkThat(user, m.like({ age: m.ge(18), tags: m.each(m.startsWith("a")), manager: { name: "Ada" } })),
).is<boolean>();
typeOf(checkThat(Promise.resolve(1), m.resolves(1))).is<Promise<boolean>>();
typeOf(checkThat({ later: Promise.resolve(1) }, m.like({ later: m.resolves(1) }))).is<Promise<boolean>>();
if (matches(reply, m.like({ ok: true }))) typeOf(reply.value).is<string>();
const verified = verifyThat(reply, m.err());
if (verified.ok) typeOf(verified.value.code).is<number>();
assertThat([1, 2], [1, m.gt(1)]);
assertThat([1, 2], m.unorderedElementsAre([m.gt(0), 2]));
assertThat(new Set(["a"]), m.contains("a").and(m.len(1)));
assertThat(user, m.has("age", m.lt(99)));
assertThat(() => 1, m.returns(1));
assertThat(m.command("ls"), m.stdout(m.contains("a")));

assertThat(m.command("ls"), m.stdout(m.command("dir")));
assertThat(new Blob([]), m.readsAs(new Response("")));

// A mismatch rules a type out only if the pattern tests nothing else.
declare const count: number;
declare const id: string | number;
if (!matches(count, m.gt(3))) typeOf(count).is<number>();
if (!matches(count, m.near(1, 1))) typeOf(count).is<number>();
if (!matches(id, count)) typeOf(id).is<string | number>();
if (!matches(user, m.like({ age: m.ge(18) }))) typeOf(user.name).is<string>();
if (!matches(reply, m.like({ ok: false, code: m.gt(400) }))) typeOf(reply).is<Reply>();
if (!matches(reply, m.ok(m.startsWith("a")))) typeOf(reply).is<Reply>();
if (!matches(maybe, m.some(m.startsWith("a")))) typeOf(maybe).is<string | undefined>();
if (!matches(maybe, m.not("a"))) typeOf(maybe).is<string | undefined>();
if (!matches(maybe, m.anything())) typeOf(maybe).is<string | undefined>();
if (!matches(reply, m.like({ ok: true }))) typeOf(reply.code).is<number>();
if (!matches(reply, m.ok())) typeOf(reply.code).is<number>();
if (!matches(maybe, m.none())) typeOf(maybe).is<string>();
if (matches(reply, m.like({ ok: false, code: m.gt(400) }))) typeOf(reply.code).is<number>();
if (matches(id, m.near(1, 1))) id.toFixed();
if (matches(maybe, m.some(m.startsWith("a")))) maybe.trim();
if (matches(mystery, m.instanceOf(RangeError))) typeOf(mystery).is<RangeError>();
declare const reading: { ok: boolean; value: number };
typeOf(unwrap(reading)).is<number>();
declare const row: { id: number; ok: false } | undefined;
typeOf(unwrapNullable(row).id).is<number>();

// @ts-expect-error A number is no text.
assertThat(1, m.startsWith("a"));
// @ts-expect-error A string is no number.
assertThat("a", m.gt(1));
// @ts-expect-error The elements are strings.
assertThat(["a"], m.each(m.gt(1)));
// @ts-expect-error The field is a number.
assertThat(user, m.like({ age: m.startsWith("a") }));
// @ts-expect-error There is no such field.
assertThat(user, m.like({ agee: 1 }));
// @ts-expect-error A plain value has a type too.
assertThat(1, "1");
// @ts-expect-error Only a function can throw.
assertThat(1, m.throws());

assert(maybe !== undefined);
typeOf(maybe).is<string>();
typeOf(unwrap(catchUnwind(() => 1))).is<number>();
typeOf(assertPanics(() => 1, RangeError)).is<RangeError>();
typeOf(assertPanics(async () => 1, [RangeError, "text"])).is<Promise<RangeError>>();
const joined = await spawn(async () => 1, { panics: RangeError }).join();
typeOf(joined.panicked ? joined.payload : joined.value).is<RangeError | number>();

test.extend<{ port: number }>({ port: 80 })("has fixtures", ({ port }) => expect(port).not.toMatchSnapshot());
// @ts-expect-error There is no such option.
test("a", { panic: true }, () => {});
// @ts-expect-error There is no such setting.
defineConfig({ timeuot: 1 });

export const reporter: Reporter = {
  onEvent: (event) => void (event.type === "run-finished" && typeOf(event.exitCode).is<number>()),
};

// Mocks, fixtures, callbacks and matchers of the project's own.
declare module "inquest" {
  interface CustomMatchers {
    toBeWithin(least: number, most: number): void;
  }
}
expect(2).not.toBeWithin(3, 4);
expect({ size: 2 }).toEqual({ size: expect.toBeWithin(1, 3) });
// @ts-expect-error It takes two numbers.
expect(2).toBeWithin("1");

typeOf(vi.fn((n: number) => n * 2)(2)).is<number>();
// @ts-expect-error The function gives a string.
vi.spyOn(user.name, "trim").mockReturnValue(1);
vi.mock(import("node:os"), async (original) => ({ ...(await original()), hostname: () => "test" }));
vi.when(vi.fn(Math.abs)).calledWith(-1).thenReturnOnce(1).thenThrow(new Error("again"));
typeOf(await vi.waitUntil(() => maybe)).is<string>();

test.extend({ port: 80 })("infers", ({ port }) => typeOf(port).is<number>());
test("calls back", (done) => void setTimeout(done));
beforeAll((done) => done());
const withShop = test
  .extend<{ port: number }>({ port: [async ({ task }, use) => use(task.name.length), { scope: "worker" }] })
  .extend("address", { scope: "file" }, async ({ port }, { onCleanup }) => (onCleanup(() => {}), `localhost:${port}`))
  .extend("retries", 2);
withShop.override({ port: 8080 });
withShop.beforeAll(({ address }) => typeOf(address).is<string>());
withShop.aroundEach(async (proceed, { retries }) => (typeOf(retries).is<number>(), proceed()));
// @ts-expect-error There is no such fixture.
withShop.beforeEach(({ host }) => host);
