// `test.extend`: values that are set up when a test names them, and torn down after it.
import type { Attempt } from "../../worker/run/attempt.ts";
import type { Suite, Test } from "../../worker/run/tree.ts";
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
  const add = (name: string, fixture: Fixture): unknown =>
    fixtures.set(name, { ...fixture, replaces: base?.get(name) });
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

type Instances = Map<Fixture, Instance>;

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

  async function setUp(name: string, fixture: Fixture, chain: Fixture[], isShared: boolean): Instance["provided"] {
    const provided = compatOf(file).provided ?? {};
    if (fixture.injected && name in provided) return { value: provided[name] };
    if (typeof fixture.value !== "function") return fixture;
    for (const key of destructuredKeys(fixture.value as AnyFunction) ?? [])
      await provide(key, key === name ? fixture.replaces : fixtures.get(key), [...chain, fixture]);
    return start(name, fixture, context, (step) =>
      isShared ? file.root.hooks.afterAll.push({ body: step, trace: {} }) : attempt.cleanUps.push(step),
    );
  }

  async function provide(name: string, fixture: Fixture | undefined, chain: Fixture[]): Promise<void> {
    if (!fixture) return;
    if (chain.includes(fixture)) throw new Error(`The fixture "${name}" depends on itself. Break the cycle.`);
    const isShared = fixture.scope === "file" || fixture.scope === "worker";
    const instances = isShared ? file.state(createInstances) : attempt.state(createInstances);
    const earlier = instances.get(fixture);
    // Only a retry starts again what has failed or hung. Other tests share the failure, and not the wait for it.
    if (attempt.number > 0 && earlier?.startedBy.isFinished && !earlier.isReady) instances.delete(fixture);
    const instance = getOrCreate(instances, fixture, () => ({
      provided: setUp(name, fixture, chain, isShared),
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
    await provide(name, fixtures.get(name), []);
}
