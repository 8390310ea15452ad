// Follows every promise, to tell at which `await` a test stands when its time is up.
import type * as V8 from "node:v8";
import type { Frame, Location } from "../../explain/failure.ts";
import { framesOf, locate } from "../../explain/stack.ts";
import { shorten } from "../../explain/text.ts";
import { type Owner, currentScope } from "../../panic/scope.ts";
import type { SourceLine, Standstill } from "../../runner/findings.ts";
import { boot } from "../../system/bundles.ts";
import { type Trace, captureTrace } from "../../system/call-site.ts";
import { isDependency, readTextIfPresent } from "../../system/files.ts";
import { endsOfTests } from "../run/waiting.ts";

const TRACE_DEPTH = 24;
const MAX_AWAITS = 6;
/** Of a test that has left many promises pending, the latest are read. */
const MAX_READ = 500;
const MAX_TEXT = 200;
const WAITS = /\bawait\b|\.(?:then|finally)\(/;

interface Continuation {
  awaited: Promise<unknown>;
  owner: Owner | undefined;
}

const isOwn = ({ internal, file }: Frame): boolean => !internal && !isDependency(file);
const isSameLine = (a: Location, b: Location): boolean => a.file === b.file && a.line === b.line;

function lineAt({ file, line, column }: Location): SourceLine {
  const text = readTextIfPresent(file)?.split(/\r\n|[\n\r]/)[line - 1] ?? "";
  return { location: { file, line, column }, text: shorten(text.trim(), MAX_TEXT) };
}

export class AwaitWatcher {
  readonly #traces = new WeakMap<Promise<unknown>, Trace>();
  /** An `await` and a `then` each make a promise, which is pending until they go on. */
  readonly #pending = new Map<Promise<unknown>, Continuation>();
  readonly close: () => void;

  constructor() {
    const init = (promise: Promise<unknown>, awaited: Promise<unknown> | undefined): void => {
      this.#traces.set(promise, captureTrace(TRACE_DEPTH, init));
      if (awaited) this.#pending.set(promise, { awaited, owner: currentScope().owner });
    };
    const forget = (promise: Promise<unknown>): void => void this.#pending.delete(promise);
    const { promiseHooks } = boot.requireOwn<typeof V8>("node:v8");
    this.close = promiseHooks.createHook({ init, before: forget, settled: forget }) as () => void;
  }

  standstillOf(attempt: Owner, testFile: string): Standstill | undefined {
    const waiting = [...this.#pending]
      .filter(([, { owner, awaited }]) => owner === attempt && !endsOfTests.has(awaited))
      .slice(-MAX_READ)
      .flatMap(([promise, { awaited }]) => {
        const frames = framesOf(this.#traces.get(promise));
        const innermost = frames.find(({ internal }) => !internal);
        const at = innermost && isOwn(innermost) ? lineAt(innermost) : undefined;
        return at && WAITS.test(at.text) ? { at, awaited, depth: frames.filter(isOwn).length } : [];
      })
      .toSorted(
        (a, b) =>
          Number(b.at.location.file === testFile) - Number(a.at.location.file === testFile) || a.depth - b.depth,
      )
      .filter(({ at }, index, all) => all.findIndex((other) => isSameLine(other.at.location, at.location)) === index)
      .slice(0, MAX_AWAITS);
    const last = waiting.at(-1);
    if (!last) return undefined;
    const made = locate(framesOf(this.#traces.get(last.awaited)));
    const isNews = made && !isDependency(made.file) && !waiting.some(({ at }) => isSameLine(at.location, made));
    return { awaits: waiting.map(({ at }) => at), promise: isNews ? lineAt(made) : undefined };
  }
}
