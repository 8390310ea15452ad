// Matchers for calls, promises and streams.
import { isUtf8 } from "node:buffer";
import { type Section, textSection } from "../../explain/failure.ts";
import { printBlock } from "../../explain/print.ts";
import { type Expectation, isFailureOnTheWay } from "../../panic/expectation.ts";
import { messageOfPayload, payloadOf } from "../../panic/hooks.ts";
import { type MaybePromise, andThen, isThenable, lazy, peek, toArray } from "../../system/values.ts";
import {
  type Behaviour,
  Matcher,
  type Mismatch,
  type Verdict,
  allOf,
  inapplicable,
  matcher,
  mismatch,
  nounFor,
  shown,
  under,
} from "./matcher.ts";
import { behaviourOf } from "./pattern.ts";
import { containsText, matchesRegex } from "./text.ts";
import type { Accepted, IsAsync } from "./types.ts";
import { anything, instanceOf } from "./values.ts";

const patternOr = (patterns: unknown[]): Behaviour => behaviourOf(patterns.length > 0 ? patterns[0] : anything());

/** Reads a pattern as a panic expectation is read, and also takes plain values. */
function panicBehaviour(pattern: unknown): Behaviour {
  const read = (each: unknown): unknown => {
    if (each === true || each === undefined) return anything();
    if (typeof each === "function") return instanceOf(each as new () => unknown);
    return typeof each === "string" ? containsText(each) : each instanceof RegExp ? matchesRegex(each) : each;
  };
  return allOf(toArray(pattern ?? true).map((each) => behaviourOf(read(each))));
}

function testThrown(thrown: unknown, part: Behaviour, step: string): MaybePromise<Verdict> {
  if (isFailureOnTheWay(thrown, new Matcher(part))) throw thrown;
  const payload = payloadOf(thrown);
  const verdict = under(step, part.test(payload, { payload, message: messageOfPayload(payload) }));
  if (!peek(payload, "cause") && !peek(payload, "errors")) return verdict;
  const withError = (each: Mismatch): Mismatch => ({
    ...each,
    details: () => [...(each.details?.() ?? []), textSection(printBlock(payload), "with error")],
  });
  return andThen(verdict, (found) => found.map(withError));
}

function unwantedThrow(value: unknown, verb: string, thrown: unknown): Verdict {
  const payload = payloadOf(thrown);
  const details = (): Section[] =>
    shown(payload).includes("…") ? [textSection(printBlock(payload), "with error")] : [];
  return [{ path: "", value, reason: () => `${verb} ${shown(payload)}`, details }];
}

function testCall(
  value: unknown,
  returned: (result: unknown) => MaybePromise<Verdict>,
  threw: (thrown: unknown) => MaybePromise<Verdict>,
): MaybePromise<Verdict> {
  if (typeof value !== "function") return inapplicable(value, "a function");
  let result: unknown;
  try {
    result = value();
  } catch (thrown) {
    return threw(thrown);
  }
  return returned(result);
}

async function testPromise(
  value: unknown,
  resolved: (result: unknown) => MaybePromise<Verdict>,
  rejected: (thrown: unknown) => MaybePromise<Verdict>,
): Promise<Verdict> {
  const promise: unknown = typeof value === "function" ? Promise.resolve().then(() => value()) : value;
  return isThenable(promise) ? promise.then(resolved, rejected) : inapplicable(value, "a promise");
}

export function returns<const P = Matcher>(pattern?: P): Matcher<() => Accepted<P>, unknown, IsAsync<P>>;
export function returns(...patterns: unknown[]): Matcher<never, unknown, boolean> {
  const part = patternOr(patterns);
  return matcher(
    () => `returns ${nounFor(part, "a value")}`,
    (value) =>
      testCall(
        value,
        (result) => under("()", part.test(result, undefined)),
        (thrown) => unwantedThrow(value, "throws", thrown),
      ),
  );
}

export function throws(expectation?: Expectation | object): Matcher<() => unknown> {
  const part = panicBehaviour(expectation);
  const explainReturn = (result: unknown): string =>
    isThenable(result) ? "returns a promise; use rejects() for that" : `returns ${shown(result)}`;
  return matcher(
    () => `throws ${nounFor(part, "something")}`,
    (value) =>
      testCall(
        value,
        (result) => mismatch(value, () => explainReturn(result)),
        (thrown) => testThrown(thrown, part, "'s throw"),
      ),
  );
}

type Promised<T> = PromiseLike<T> | (() => PromiseLike<T>);

export function resolves<const P = Matcher>(pattern?: P): Matcher<Promised<Accepted<P>>, unknown, true>;
export function resolves(...patterns: unknown[]): Matcher<never, unknown, boolean> {
  const part = patternOr(patterns);
  return matcher(
    () => `resolves to ${nounFor(part, "a value")}`,
    (value) =>
      testPromise(
        value,
        (result) => under("'s result", part.test(result, undefined)),
        (thrown) => unwantedThrow(value, "rejects with", thrown),
      ),
  );
}

export function rejects(expectation?: Expectation | object): Matcher<Promised<unknown>, unknown, true> {
  const part = panicBehaviour(expectation);
  return matcher(
    () => `rejects with ${nounFor(part, "something")}`,
    (value) =>
      testPromise(
        value,
        (result) => mismatch(value, () => `resolves to ${shown(result)}`),
        (thrown) => testThrown(thrown, part, "'s rejection"),
      ),
  );
}

type Readable =
  | AsyncIterable<unknown>
  | { readFile(): Promise<Uint8Array> }
  | { arrayBuffer(): Promise<ArrayBuffer> }
  | { getReader(): unknown };

const isReadable = (source: unknown): boolean =>
  ["readFile", "arrayBuffer", Symbol.asyncIterator].some((method) => typeof peek(source, method) === "function");

async function readAll(source: unknown): Promise<Buffer | undefined> {
  const has = (method: PropertyKey): boolean => typeof peek(source, method) === "function";
  if (has("readFile")) return (source as { readFile(): Promise<Buffer> }).readFile();
  if (has("arrayBuffer")) return Buffer.from(await (source as Blob).arrayBuffer());
  if (!has(Symbol.asyncIterator)) return undefined;
  const chunks: Buffer[] = [];
  for await (const chunk of source as AsyncIterable<string>) chunks.push(Buffer.from(chunk));
  return Buffer.concat(chunks);
}

const NOT_READABLE = "a stream, a file handle or a blob";

function readsLike(other: unknown): Matcher<Readable, unknown, true> {
  // A stream can be read once, and a matcher can be used again.
  const wanted = lazy(() => readAll(other));
  return matcher(
    () => "reads as the other reader does",
    async (value) => {
      const [bytes, expected] = await Promise.all([value === other ? wanted() : readAll(value), wanted()]);
      if (!bytes) return inapplicable(value, NOT_READABLE);
      const [actual, pattern] =
        isUtf8(bytes) && isUtf8(expected!) ? [String(bytes), String(expected)] : [bytes, expected];
      return under("'s content", behaviourOf(pattern).test(actual, undefined));
    },
  );
}

/** Reads a stream, a file handle or a blob to its end: as bytes for a pattern of bytes, and otherwise as UTF-8. */
export function readsAs(
  pattern: string | Uint8Array | Readable | Matcher<string, unknown, boolean>,
): Matcher<Readable, unknown, true> {
  if (isReadable(pattern)) return readsLike(pattern);
  const wantsBytes = pattern instanceof Uint8Array;
  const part = behaviourOf(wantsBytes ? Buffer.from(pattern) : pattern);
  return matcher(
    () => `reads as ${nounFor(part, "text")}`,
    async (value) => {
      const bytes = await readAll(value);
      return bytes
        ? under("'s content", part.test(wantsBytes ? bytes : bytes.toString(), undefined))
        : inapplicable(value, NOT_READABLE);
    },
  );
}
