// A record that is kept in the cache, and that stands in others as one input. It suits thousands that many files share.
import { readCache, writeCache } from "../system/cache.ts";
import { getOrCreate } from "../system/values.ts";
import { hashOf } from "./fingerprint.ts";
import type { Input, InputKind } from "./record.ts";

/** The names share a start, which is spelled out once. */
type Stored = [start: string, kinds: InputKind[], names: string[], fingerprints: string[], stamps: string[]];

const contents = new WeakMap<Input, Input[] | null>();

function commonStartOf(names: string[]): string {
  let start = names[0] ?? "";
  for (const name of names) while (!name.startsWith(start)) start = start.slice(0, -1);
  return start;
}

export function storeNested(key: string, inputs: Input[]): Input {
  const start = commonStartOf(inputs.map(({ name }) => name));
  const columns = [
    inputs.map(({ kind }) => kind),
    inputs.map(({ name }) => name.slice(start.length)),
    inputs.map(({ fingerprint }) => fingerprint),
  ] as const;
  const input: Input = { kind: "record", name: key, fingerprint: hashOf(JSON.stringify([start, columns])) };
  writeCache(
    key,
    input.fingerprint,
    JSON.stringify([start, ...columns, inputs.map(({ stamp = "" }) => stamp)] satisfies Stored),
  );
  contents.set(input, inputs);
  return input;
}

/** Gives nothing if the cache no longer has it. */
export function nestedIn(input: Input): Input[] | null {
  return getOrCreate(contents, input, () => {
    const text = readCache(input.name, input.fingerprint)?.toString();
    if (text === undefined) return null;
    const [start, kinds, names, fingerprints, stamps] = JSON.parse(text) as Stored;
    return names.map((name, index) => ({
      kind: kinds[index]!,
      name: start + name,
      fingerprint: fingerprints[index]!,
      stamp: stamps[index] || undefined,
    }));
  });
}

export const flattened = (inputs: Iterable<Input>): Input[] =>
  [...inputs].flatMap((input) => (input.kind === "record" ? (nestedIn(input) ?? []) : input));
