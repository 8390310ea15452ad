// A sketch of what tests share. Two of them, with and without a polluter, differ in what it left behind.
import { types } from "node:util";
import { crc32 } from "node:zlib";
import { HIDDEN } from "../../explain/secrets/hide.ts";
import { isSecretName } from "../../explain/secrets/names.ts";
import { stepTo } from "../../explain/shape.ts";
import { SKETCHED, type StateSketch } from "../../runner/experiment.ts";
import { isDependency, relativeTo } from "../../system/files.ts";
import { isObject, peek } from "../../system/values.ts";
import type { FileContext } from "../run/file-context.ts";
import { dataAt, safePreview } from "./preview.ts";
import { Secrets } from "./secrets.ts";

const MAX_PATHS = 20_000;
const MAX_DEPTH = 3;
const ROOM = 50;
/** These change with every test, or are sketched apart. */
const NOT_ENTERED = /^(?:process|performance|expect|constructor|jsdom|happyDOM|__.*|caller|arguments)$/;

/** A checksum tells two values apart that are not shown, or not in full. */
const withChecksum = (text: string, whole: string): string => `${text}\0${crc32(whole)}`;

/** By the marks of Jest's, Vitest's, Sinon's and node:test's. */
function fakeKindOf(value: unknown): string | undefined {
  if (typeof value !== "function") return undefined;
  if (types.isProxy(value)) return SKETCHED.spy;
  if (dataAt(value, "clock") || dataAt(value, "isFake") === true) return SKETCHED.clock;
  return dataAt(value, "_isMockFunction") || dataAt(value, "isSinonProxy") ? SKETCHED.spy : undefined;
}

class Sketcher {
  readonly sketch: StateSketch = {};
  readonly #secrets = new Secrets();
  readonly #seen = new Set<unknown>();
  #paths = 0;

  note(path: string, name: string, value: unknown): void {
    const text = safePreview(name, value, ROOM, this.#secrets);
    const whole =
      typeof value === "function" ? Function.prototype.toString.call(value) : isObject(value) ? text : String(value);
    this.sketch[path] = fakeKindOf(value) ?? withChecksum(text === HIDDEN ? SKETCHED.hidden : text, whole);
    this.#paths++;
  }

  #isEntered(name: string, value: unknown): value is object {
    if (!isObject(value) || types.isProxy(value) || fakeKindOf(value) || isSecretName(name)) return false;
    const isList = Array.isArray(value) || ArrayBuffer.isView(value) || types.isMap(value) || types.isSet(value);
    return !isList && !types.isDate(value) && !this.#seen.has(value);
  }

  enter(path: string, owner: object, depth = 1): void {
    this.#seen.add(owner);
    for (const key of Object.getOwnPropertyNames(owner)) {
      if (NOT_ENTERED.test(key) || this.#paths > MAX_PATHS) continue;
      const [step, { get, value } = {}] = [path + stepTo(key), Object.getOwnPropertyDescriptor(owner, key)];
      if (get) this.sketch[step] = SKETCHED.unread;
      else if (value !== owner && !this.#seen.has(value)) this.note(step, key, value);
      if (depth < MAX_DEPTH && this.#isEntered(key, value)) this.enter(step, value, depth + 1);
    }
  }
}

export function sketchState(file: FileContext): StateSketch {
  const sketcher = new Sketcher();
  const { globalObject, loader } = file;
  const enter = (path: string, owner: unknown): void => {
    try {
      if (isObject(owner) && !types.isProxy(owner)) sketcher.enter(path, owner);
    } catch {
      // What cannot be read is left out.
    }
  };
  enter("globalThis", globalObject);
  // It is made on first use under Jest, and so is behind a getter.
  enter("globalThis.console", peek(globalObject, "console"));
  for (const [name, value = ""] of Object.entries(peek(peek(globalObject, "process"), "env") as NodeJS.ProcessEnv))
    sketcher.sketch[`process.env${stepTo(name)}`] = withChecksum(SKETCHED.hidden, value);
  sketcher.note("process.cwd()", "", relativeTo(loader.options.root, process.cwd()) || ".");
  const markup = peek(peek(peek(globalObject, "document"), "body"), "innerHTML");
  if (markup !== undefined) sketcher.note("document.body.innerHTML", "", markup);
  for (const [id, exports] of file.loadedModules())
    if (!isDependency(id)) enter(`${id.startsWith("node:") ? id : relativeTo(loader.options.root, id)}\0`, exports);
  return sketcher.sketch;
}
