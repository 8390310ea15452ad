// A copy of `fs` that reaches the disk whatever a test has done to the module, or like mock-fs to the binding below it.
import fs from "node:fs";
import type { AnyFunction } from "../system/values.ts";

type Slot = [owner: Record<string, unknown>, key: string, value: unknown];

/** Node's own functions call these through the public object. */
const REACHED = ["open", "close", "read", "write", "fstat", "stat", "lstat", "readFile", "readdir", "realpath"];

const { set } = Reflect;
const slots = REACHED.map((name): Slot => [fs, `${name}Sync`, Reflect.get(fs, `${name}Sync`)]);

export function rememberBinding(binding: Record<string, unknown>): void {
  if (slots.some(([owner]) => owner === binding)) return;
  for (const [key, value] of Object.entries(binding))
    if (typeof value === "function") slots.push([binding, key, value]);
}

function exchange(changed: Slot[]): void {
  for (let index = 0; index < changed.length; index++) {
    const slot = changed[index]!;
    const present = slot[0][slot[1]];
    set(slot[0], slot[1], slot[2]);
    slot[2] = present;
  }
}

export function withRealFiles<T>(work: () => T): T {
  const changed: Slot[] = [];
  for (let index = 0; index < slots.length; index++) {
    const slot = slots[index]!;
    if (slot[0][slot[1]] !== slot[2]) changed[changed.length] = [slot[0], slot[1], slot[2]];
  }
  exchange(changed);
  try {
    return work();
  } finally {
    exchange(changed);
  }
}

const shielded =
  (original: AnyFunction): AnyFunction =>
  (...args) =>
    withRealFiles(() => original(...args));

export function createPrivateFs(): object {
  const copy = Object.defineProperties({}, Object.getOwnPropertyDescriptors(fs)) as Record<string, AnyFunction>;
  for (const key of Object.keys(copy)) if (key.endsWith("Sync") && copy[key]) copy[key] = shielded(copy[key]);
  Object.assign(copy.realpathSync!, { native: shielded(fs.realpathSync.native) });
  return copy;
}
