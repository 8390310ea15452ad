// What is thrown and caught, with the variables of the project's frames, taken through the inspector while the stack still stands.
import path from "node:path";
import type { Debugger, Runtime, Session } from "node:inspector";
import type { Location } from "../../explain/failure.ts";
import { locationOf } from "../../explain/stack.ts";
import type { CompiledModule } from "../../loader/compiled-module.ts";
import type { FrameVariables } from "../../runner/findings.ts";
import { isOwnFile, toFilePath } from "../../system/call-site.ts";
import { isDependency, readTextIfPresent } from "../../system/files.ts";
import { isObject, noop } from "../../system/values.ts";
import type { FileContext } from "../run/file-context.ts";
import { openSession } from "../observe/inspector.ts";
import { breakAtCatchClauses } from "./catch-clauses.ts";
import { CaughtErrors } from "./caught-errors.ts";
import { dataAt, safePreview } from "./preview.ts";
import { Secrets } from "./secrets.ts";
import { sourceNameOf, wordsOf } from "./source-names.ts";

const MAX_FRAMES = 4;
const MAX_VARIABLES = 10;
const ROOM = 110;
const FIRST_LOOK = 5000;
const HANDED_OVER = Symbol.for("inquest.inspected");
const HAND_OVER = `function(){"use strict";globalThis[Symbol.for("${HANDED_OVER.description}")]=this}`;
const LOCAL_SCOPE = /^(?:local|block|catch)$/;
/** The parameters of the function that a module is wrapped in. */
const LENT = /^(?:exports|module|require|jest|__filename|__dirname|__inquest.*)$/;

type Variable = [name: string, value: unknown];

interface Frame extends Pick<FrameVariables, "name" | "location"> {
  variables: Variable[];
}

export class ThrowWatcher {
  readonly #session: Session = openSession();
  readonly #scripts = new Map<string, string>();
  readonly #byThrown = new Map<unknown, FrameVariables[]>();
  readonly #catchClauses = new Map<string, string | undefined>();
  readonly caught = new CaughtErrors();
  #lastThrown: unknown;

  constructor(
    private readonly file: FileContext,
    private readonly wanted: Location | "anywhere",
  ) {
    this.#session.on("Debugger.scriptParsed", ({ params }) => this.#onScript(params));
    this.#session.on("Debugger.paused", ({ params }) => {
      try {
        const clause = params.hitBreakpoints?.find((id) => this.#catchClauses.has(id));
        if (clause) this.#onCatch(this.#catchClauses.get(clause), params.callFrames[0]!);
        else if (params.data) this.#onThrow(params.data as Runtime.RemoteObject, params.callFrames);
      } catch {
        // This throw goes without variables, and the test goes on as it would have.
      }
    });
    // Optimised code drops the variables that it has done with. Counting calls is the inspector's way to switch it off.
    this.#session.post("Profiler.enable");
    this.#session.post("Profiler.startPreciseCoverage", { callCount: true });
    this.#session.post("Debugger.enable");
    this.#session.post("Debugger.setPauseOnExceptions", { state: "all" });
  }

  framesAt(thrown: unknown): FrameVariables[] | undefined {
    return this.#byThrown.get(thrown);
  }

  close(): void {
    this.#session.disconnect();
  }

  /** The inspector only names objects. It is asked to put the thing itself where this code can take it. */
  #valueOf({ objectId, value }: Runtime.RemoteObject): unknown {
    if (objectId === undefined) return value;
    this.#session.post("Runtime.callFunctionOn", { objectId, functionDeclaration: HAND_OVER }, noop);
    const holder = [this.file.globalObject, globalThis].find((each) => Object.hasOwn(each, HANDED_OVER));
    const taken = dataAt(holder, HANDED_OVER);
    if (holder) Reflect.deleteProperty(holder, HANDED_OVER);
    return taken;
  }

  /** The project's code, apart from the test file. */
  #isUnderTest(file: string): boolean {
    return path.isAbsolute(file) && !isDependency(file) && !isOwnFile(file) && file !== this.file.path;
  }

  #compiledAt({ location }: Debugger.CallFrame): CompiledModule | undefined {
    return this.file.loader.compiler.loaded(toFilePath(this.#scripts.get(location.scriptId) ?? ""));
  }

  #onScript({ scriptId, url }: Debugger.ScriptParsedEventDataType): void {
    this.#scripts.set(scriptId, url);
    if (!this.#isUnderTest(toFilePath(url))) return;
    for (const [id, name] of breakAtCatchClauses(this.#session, scriptId)) this.#catchClauses.set(id, name);
  }

  #onCatch(name: string | undefined, callFrame: Debugger.CallFrame): void {
    const scope = callFrame.scopeChain.find(({ type }) => type === "catch");
    const error = name === undefined ? this.#lastThrown : scope && dataAt(this.#valueOf(scope.object) as object, name);
    const { lineNumber, columnNumber = 0 } = callFrame.location;
    const location = this.#compiledAt(callFrame)?.originalPosition(lineNumber + 1, columnNumber + 1);
    this.#lastThrown = undefined;
    if (location) this.caught.noteCatch(error, location);
  }

  #isWanted(thrown: unknown): boolean {
    const { wanted } = this;
    if (wanted === "anywhere" || !isObject(thrown)) return true;
    const location = locationOf(thrown);
    return !location || (location.file === wanted.file && location.line === wanted.line);
  }

  #onThrow(data: Runtime.RemoteObject, callFrames: Debugger.CallFrame[]): void {
    const thrown = (this.#lastThrown = this.#valueOf(data));
    const thrower = callFrames[0] && this.#compiledAt(callFrames[0]);
    if (thrower && this.#isUnderTest(thrower.options.file))
      this.caught.noteThrow(thrown, () => described([this.#read(callFrames[0]!, thrower)])[0]?.variables ?? []);
    // An error that is thrown again is past the place that matters.
    if ((isObject(thrown) && this.#byThrown.has(thrown)) || !this.#isWanted(thrown)) return;
    const frames: Frame[] = [];
    for (const callFrame of callFrames) {
      const compiled = this.#compiledAt(callFrame);
      const frame = compiled && !compiled.options.isDependency && this.#read(callFrame, compiled);
      if (frame && frame.variables.length > 0 && frames.push(frame) === MAX_FRAMES) break;
    }
    if (frames.length > 0) this.#byThrown.set(thrown, described(frames));
  }

  #read({ functionName, location: at, scopeChain, this: self }: Debugger.CallFrame, compiled: CompiledModule): Frame {
    const location = compiled.originalPosition(at.lineNumber + 1, (at.columnNumber ?? 0) + 1);
    const source = readTextIfPresent(location.file) ?? "";
    const line = source.split(/\r\n|[\n\r]/)[location.line - 1] ?? "";
    const onLine = wordsOf(line);
    // The inspector gives these as undefined, though they have no value yet.
    const beingDeclared = wordsOf(/^\s*(?:export\s+)?(?:const|let|var)\b([^=]*)=/.exec(line)?.[1] ?? "");
    const variables = new Map<string, unknown>();
    for (const scope of scopeChain.filter(({ type }) => LOCAL_SCOPE.test(type) || type === "closure")) {
      const members = this.#valueOf(scope.object) as object;
      for (const key of Object.keys(members).filter((each) => !LENT.test(each))) {
        const [name, value] = [sourceNameOf(key, scope, compiled, source), dataAt(members, key)];
        if (name === undefined || variables.has(name) || typeof value === "function") continue;
        if (value === undefined && beingDeclared.has(name)) continue;
        // Those of the functions around it are shown only if the line uses them.
        if (onLine.has(name) || (LOCAL_SCOPE.test(scope.type) && value !== undefined)) variables.set(name, value);
      }
    }
    if (onLine.has("this")) variables.set("this", this.#valueOf(self));
    const inOrder = [...variables].toSorted(([a], [b]) => Number(onLine.has(b)) - Number(onLine.has(a)));
    return { name: wordsOf(source).has(functionName) ? functionName : undefined, location, variables: inOrder };
  }
}

function described(frames: Frame[]): FrameVariables[] {
  const secrets = new Secrets();
  // A first look learns the secrets, which a variable with a harmless name may hold too.
  for (const [name, value] of frames.flatMap(({ variables }) => variables))
    safePreview(name, value, FIRST_LOOK, secrets);
  const shown = new Set<unknown>();
  return frames.flatMap(({ variables: all, ...frame }) => {
    const variables = all.filter(([, value]) => !shown.has(value));
    const kept = variables.slice(0, MAX_VARIABLES);
    for (const [, value] of kept) if (isObject(value)) shown.add(value);
    const listed = kept.map(([name, value]) => ({ name, value: safePreview(name, value, ROOM, secrets) }));
    return kept.length > 0 ? { ...frame, variables: listed, omitted: variables.length - kept.length } : [];
  });
}
