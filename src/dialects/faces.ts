// Plugs a project's dialect into a worker.
import type { WorkerSettings } from "../runner/settings.ts";
import { isObject } from "../system/values.ts";
import type { Face, Faces } from "../worker/face.ts";
import type { FileContext } from "../worker/file-context.ts";
import { DIALECTS } from "./list.ts";
import { compatOf, conventions } from "./shared/conventions.ts";
import { openEnvironment } from "./shared/dom.ts";
import { expectKit, getExpect, prepareExpect } from "./shared/expect/index.ts";
import { prepareSnapshots } from "./shared/expect/snapshots.ts";
import { type DialectFace, withGetters } from "./shared/face.ts";
import { spiesInUse } from "./shared/mocking/spies.ts";
import { Stubs, envStubs, globalStubs, propertyStubs } from "./shared/mocking/stubs.ts";
import { createDeclarations } from "./shared/suites/declarations.ts";

const faceOf = (dialect: string): DialectFace => require(`./${dialect}/face.ts`).face;

function resetMocks(file: FileContext): void {
  const { settings } = file;
  const spies = spiesInUse(file);
  if (settings.clearMocks) spies?.clearAllMocks();
  if (settings.resetMocks) spies?.resetAllMocks();
  if (settings.restoreMocks) spies?.restoreAllMocks();
  if (settings.restoreMocks) propertyStubs().restore();
  if (settings.unstubEnvs) envStubs().restore();
  if (settings.unstubGlobals) globalStubs().restore();
}

/** Vite's `define` and Jest's `globals`. */
function defineGlobals(file: FileContext, definitions: Record<string, string>): void {
  const stubs = new Stubs(file);
  for (const [name, expression] of Object.entries(definitions)) {
    const steps = name.split(".");
    let owner = globalThis as Record<PropertyKey, unknown>;
    for (const step of steps.slice(0, -1)) {
      if (!isObject(owner[step])) stubs.define(owner, step, {});
      owner = owner[step] as typeof owner;
    }
    const value: unknown = new Function(`return (${expression})`)();
    if (owner === process.env) owner[steps.at(-1)!] = value;
    else stubs.define(owner, steps.at(-1)!, value);
  }
}

function installGlobals(face: DialectFace): void {
  const api = createDeclarations(face.style);
  const globals = [api, withGetters({}, { expect: getExpect }), face.globals(api)];
  for (const each of globals) Object.defineProperties(globalThis, Object.getOwnPropertyDescriptors(each));
}

function faceFor(settings: WorkerSettings, ownModules: Face["served"]): Face {
  const [face, all] = [faceOf(settings.dialect), DIALECTS.map(faceOf)];
  return {
    served: Object.assign({}, ownModules, ...all.map(({ modules }) => modules)),
    toolchain: face.createToolchain?.(settings),
    metaFor: face.metaFor,
    declare: face.declare,
    load: face.loaderFor?.(settings),
    install(): void {
      if (!face.hidesGlobals?.(settings)) installGlobals(face);
      Object.assign(conventions, face.install?.(settings));
    },
    async prepare(file, adopt): Promise<void> {
      file.mayDeclareLate = /["']node:test["']/.test(file.source);
      prepareExpect(file);
      await (face.openEnvironment ?? openEnvironment)(file, adopt);
      defineGlobals(file, compatOf(file).define ?? {});
      file.beforeAttempt.push(() => resetMocks(file));
      await face.prepare?.(file);
      await prepareSnapshots(file);
    },
    async onSetup(file, exports): Promise<void> {
      for (const each of all) await each.onSetup?.(file, exports);
    },
  };
}

export const createFaces = (ownModules: Face["served"]): Faces => ({
  warmUp(): void {
    DIALECTS.forEach(faceOf);
    expectKit();
  },
  faceFor: (settings) => faceFor(settings, ownModules),
});
