// `test.extend`: values that are set up when a test names them, and torn down after it.
import type { Attempt } from "../../worker/run/attempt.ts";
import type { Suite, Test } from "../../worker/run/tree.ts";
import { endsOfTests } from "../../worker/run/waiting.ts";
import { type AnyFunction, defer, getOrCreate, isObject } from "../../system/values.ts";
import { compatOf } from "../conventions.ts";
import { contextOf } from "./context.ts";
import { destructuredKeys } from "./parameters.ts";

interface Fixture {
  value: unknown;
  auto?: boolean;
  scope?: "test" | "file" | "worker";
  injected?: boolean;
  /** Of the builder form, which returns its value instead of calling `use`. */
  returnsValue?: boolean;
  /** The fixture of the same name that this one replaces, and may ask for. */
  replaces?: Fixture;
}

export type Fixtures = ReadonlyMap<string, Fixture>;

const hasOptions = (value: unknown): value is object =>
  isObject(value) && ["auto", "scope", "injected"].some((key) => key in value);

/** Takes `({ name: fixture })`, or `(name, options?, fixture)`. */
export function extendFixtures(base: Fixtures | undefined, args: unknown[]): Fixtures {
  const fixtures = new Map(base);
  const add = (name: string, fixture: Fixture): void => {
    if (!["test", "file", "worker"].includes(fixture.scope ?? "test"))
      throw new TypeError(`The fixture "${name}" has the scope "${fixture.scope}". Use "test", "file" or "worker".`);
    fixtures.set(name, { ...fixture, replaces: base?.get(name) });
  };
  if (typeof args[0] === "string")
    add(args[0], { ...(args.length > 2 && (args[1] as object)), value: args.at(-1), returnsValue: true });
  else
    for (const [name, each] of Object.entries(args[0] as object))
      add(name, Array.isArray(each) && hasOptions(each[1]) ? { ...each[1], value: each[0] } : { value: each });
  return fixtures;
}

export const fixturesOfTest = new WeakMap<Test, Fixtures>();
export const overridesOfSuite = new WeakMap<Suite, Fixtures>();

interface Instance {
  provided: Promise<{ value: unknown }>;
  startedBy: Attempt;
  isReady: boolean;
}

/** By fixture, and by all that went into it, since a suite may override any of that. */
type Instances = Map<string, Instance>;

const isShared = ({ scope }: Fixture): boolean => scope === "file" || scope === "worker";
const isSetUp = ({ value }: Fixture): boolean => typeof value === "function";

const createIds = (): Map<Fixture, number> => new Map();

const createInstances = (): Instances => new Map();

async function start(
  name: string,
  fixture: Fixture,
  context: object,
  onTearDown: (step: () => unknown) => void,
): Promise<{ value: unknown }> {
  const setUp = fixture.value as AnyFunction;
  if (fixture.returnsValue) return { value: await setUp(context, { onCleanup: onTearDown }) };
  const [provided, released] = [defer<{ value: unknown }>(), defer()];
  endsOfTests.add(released.promise);
  const finished = (async () => setUp(context, (value: unknown) => (provided.resolve({ value }), released.promise)))();
  const unused = finished.then(() =>
    Promise.reject(new Error(`The fixture "${name}" returned without calling use().`)),
  );
  const result = await Promise.race([provided.promise, unused]);
  onTearDown(() => (released.resolve(), finished));
  return result;
}

/** Keeps a fixture that nobody has asked for from being read as `undefined`. */
function forbidReading(context: object, name: string): void {
  const get = (): never => {
    throw new Error(
      `The fixture "${name}" is only set up for a function that destructures it. Write ({ ${name} }) => …`,
    );
  };
  const set = (value: unknown): unknown =>
    Object.defineProperty(context, name, { value, writable: true, enumerable: true });
  if (!(name in context)) Object.defineProperty(context, name, { get, set, configurable: true });
}

/** Puts on the test's context the fixtures that `fn` destructures, and those that are automatic. */
export async function provideFixtures(
  attempt: Attempt,
  declared: Fixtures,
  fn: AnyFunction,
  position: number,
): Promise<void> {
  const fixtures = new Map(
    [declared, ...attempt.suite.lineage.map((suite) => overridesOfSuite.get(suite) ?? [])].flatMap((each) => [...each]),
  );
  const context = contextOf(attempt);
  const { file } = attempt;

  for (const name of fixtures.keys()) forbidReading(context, name);

  const needsOf = (name: string, fixture: Fixture): [string, Fixture][] =>
    ((isSetUp(fixture) && destructuredKeys(fixture.value as AnyFunction)) || []).flatMap((key) => {
      const needed = key === name ? fixture.replaces : fixtures.get(key);
      return needed ? [[key, needed]] : [];
    });

  function keyOf(name: string, fixture: Fixture, chain: Fixture[] = []): string {
    if (chain.includes(fixture)) throw new Error(`The fixture "${name}" depends on itself. Break the cycle.`);
    const ids = file.state(createIds);
    const needs = needsOf(name, fixture).map(([key, needed]) => keyOf(key, needed, [...chain, fixture]));
    return `${getOrCreate(ids, fixture, () => ids.size)}(${needs})`;
  }

  async function setUp(name: string, fixture: Fixture): Instance["provided"] {
    const provided = compatOf(file).provided ?? {};
    if (fixture.injected && name in provided) return { value: provided[name] };
    if (!isSetUp(fixture)) return fixture;
    for (const [key, needed] of needsOf(name, fixture)) {
      if (isShared(fixture) && !isShared(needed) && isSetUp(needed))
        file.warn(
          `The fixture "${name}" lasts for the file, but uses "${key}", which is torn down after the first test. Give both the same scope.`,
        );
      await provide(key, needed);
    }
    attempt.awaited = `the fixture "${name}"`;
    return start(name, fixture, context, (step) =>
      isShared(fixture) ? file.root.hooks.afterAll.push({ body: step, trace: {} }) : attempt.cleanUps.push(step),
    ).finally(() => (attempt.awaited = undefined));
  }

  async function provide(name: string, fixture: Fixture | undefined): Promise<void> {
    if (!fixture) return;
    const instances = isShared(fixture) ? file.state(createInstances) : attempt.state(createInstances);
    const key = keyOf(name, fixture);
    const earlier = instances.get(key);
    // Only a retry starts again what has failed or hung. Other tests share the failure, and not the wait for it.
    if (attempt.number > 0 && earlier?.startedBy.isFinished && !earlier.isReady) instances.delete(key);
    const instance = getOrCreate(instances, key, () => ({
      provided: setUp(name, fixture),
      startedBy: attempt,
      isReady: false as boolean,
    }));
    Reflect.set(context, name, (await instance.provided).value);
    instance.isReady = true;
  }

  const automatic = [...fixtures]
    .filter(([, { auto, value }]) => auto || typeof value !== "function")
    .map(([name]) => name);
  for (const name of [...automatic, ...(destructuredKeys(fn, position, [...fixtures.keys()]) ?? [])])
    await provide(name, fixtures.get(name));
}
