// The one rule for whether a change affects what a record was made for.
import path from "node:path";
import { foldersUpFrom, toPosix } from "../system/files.ts";
import { getOrCreate } from "../system/values.ts";
import { stemOf } from "./fingerprint.ts";
import type { Present } from "./present.ts";
import { type BlindSpot, type Input, type InputRecord, isOutsider } from "./record.ts";
import { nestedIn } from "./nested.ts";

/** A folder that comes or goes is a change of its own, beside those of its files. */
export interface PathChange {
  file: string;
  /** A link that leads elsewhere counts as added. */
  kind: "added" | "changed" | "removed";
}

export interface Change {
  alters(input: Input): boolean;
  /** Whether it could be something that is out of a record's sight. */
  mayHideIn(spot: BlindSpot): boolean;
}

/** Why the change affects the record, or nothing if it does not. */
export function whyAffected({ inputs, blindSpots }: InputRecord, change: Change): Input | BlindSpot | undefined {
  for (const input of inputs) {
    const altered = input.kind === "record" ? alteredIn(input, change) : change.alters(input) && input;
    if (altered) return altered;
  }
  return blindSpots.find((spot) => change.mayHideIn(spot));
}

const judged = new WeakMap<Change, Map<Input, Input | null>>();

/** A nested record that is lost counts as altered. */
function alteredIn(nested: Input, change: Change): Input | null {
  return getOrCreate(
    getOrCreate(judged, change, () => new Map()),
    nested,
    () => {
      const inputs = nestedIn(nested);
      return inputs ? (inputs.find((input) => change.alters(input)) ?? null) : nested;
    },
  );
}

/** Records share most of their inputs. */
function remembering(alters: (input: Input) => boolean): Change["alters"] {
  const known = new Map<Input, boolean>();
  return (input) => getOrCreate(known, input, () => alters(input));
}

/** Whatever is no longer as it was recorded, wherever that is. */
export const differenceFrom = (present: Present): Change => ({
  alters: (input) => !present.holds(input),
  mayHideIn: () => true,
});

export interface PathChangeOptions {
  /** If given, a path only counts if it is no longer as it was recorded. */
  present?: Present;
  /** If given, the only files that programs, threads, native code and peers read. */
  isDeclared?(file: string): boolean;
}

export function changeOf(changes: PathChange[], { present, isDeclared }: PathChangeOptions = {}): Change {
  const all = changes.map(({ file }) => file);
  const moved = changes.filter(({ kind }) => kind !== "changed").map(({ file }) => file);
  const [isChanged, listings] = [new Set(all), new Set(moved.map((file) => path.dirname(file)))];
  const stems = new Set(moved.map((file) => path.join(path.dirname(file), stemOf(path.basename(file)))));

  function bearsOn({ kind, name }: Input): boolean {
    if (kind === "variable" || kind === "variables" || kind === "fact") return false;
    if (kind === "search" || kind === "trigger") {
      const pattern = new RegExp(name);
      return (kind === "search" ? moved : all).some((file) => pattern.test(toPosix(file)));
    }
    // A link or a submodule on the way to it may have changed.
    for (const folder of foldersUpFrom(path.dirname(name))) if (isChanged.has(folder)) return true;
    if (kind === "namesakes") return stems.has(name);
    if (kind === "presence") return moved.includes(name);
    return isChanged.has(name) || (kind === "listing" && listings.has(name));
  }

  const isAsRecorded = (input: Input): boolean =>
    input.kind !== "search" && input.kind !== "trigger" && present?.holds(input) === true;
  return {
    alters: remembering((input) => bearsOn(input) && !isAsRecorded(input)),
    mayHideIn: (spot) =>
      isDeclared && isOutsider(spot) && spot !== "death" && spot !== "handed" ? all.some(isDeclared) : all.length > 0,
  };
}
