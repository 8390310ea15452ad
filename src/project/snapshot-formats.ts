// How Jest and Vitest spell what they store.
import path from "node:path";
import { isObject, messageOf, peek } from "../system/values.ts";

export interface SnapshotFormat {
  header: string;
  nameSeparator: string;
  hintSeparator: string;
  /** The ways in which a key may spell a name. A new key gets the first. */
  spellingsOf(name: string): string[];
  /** What is stored of a thrown value. */
  subjectOf(thrown: unknown): unknown;
  /** White space around a snapshot does not count. */
  trims: boolean;
  /** A test goes on after a mismatch, and fails at its end. */
  outlivesMismatch: boolean;
}

/** Reading a template literal does this to it. */
export const withLineFeeds = (text: string): string => text.replace(/\r\n?/g, "\n");

function messageWithCauses(thrown: unknown): string {
  const chain = new Set([thrown]);
  for (const link of chain) {
    const cause = peek(link, "cause");
    const isError = isObject(cause) && (cause instanceof Error || {}.toString.call(cause) === "[object Error]");
    if (isError || typeof cause === "string") chain.add(cause);
  }
  return [...chain].map(messageOf).join("\nCause: ");
}

export const FORMATS: Record<"jest" | "vitest", SnapshotFormat> = {
  jest: {
    header: "// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing",
    nameSeparator: " ",
    hintSeparator: ": ",
    // Line ends have been escaped since version 30.
    spellingsOf: (name) => [name.replaceAll("\r", "\\r").replaceAll("\n", "\\n"), withLineFeeds(name)],
    subjectOf: messageWithCauses,
    trims: false,
    outlivesMismatch: true,
  },
  vitest: {
    header: "// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html",
    nameSeparator: " > ",
    hintSeparator: " > ",
    spellingsOf: (name) => [withLineFeeds(name)],
    subjectOf: (thrown) => thrown,
    trims: true,
    outlivesMismatch: false,
  },
};

export const hasKnownHeader = (content: string): boolean => /^\/\/ (?:Jest|Vitest) Snapshot v1/.test(content);

/** A file keeps the format and the header that it has. */
export function formatOf(content: string | null, usual: SnapshotFormat): SnapshotFormat {
  const header = /^\/\/.*Snapshot v1.*/.exec(content ?? "")?.[0];
  if (!header) return usual;
  if (!header.includes("Jest")) return { ...FORMATS.vitest, header };
  // The versions that wrote this link stored no causes.
  return { ...FORMATS.jest, header, ...(header.includes("goo.gl") && { subjectOf: messageOf }) };
}

export const defaultSnapshotPath = (file: string): string =>
  path.join(path.dirname(file), "__snapshots__", `${path.basename(file)}.snap`);

/** A snapshot of several lines is stored on lines of its own. */
export const padded = (text: string): string => (text.includes("\n") ? `\n${text}\n` : text);

export const unpadded = (text: string): string => /^\n([^]+)\n$/.exec(text)?.[1] ?? text;

export type Entries = Record<string, string>;

/** The runners take a damaged file for an empty one, and would then overwrite it. */
export function entriesOf(file: string, content: string | null): Entries {
  const entries: Entries = Object.create(null);
  try {
    new Function("exports", content ?? "")(entries);
    const odd = Object.keys(entries).find((key) => typeof entries[key] !== "string");
    if (odd !== undefined) throw new Error(`"${odd}" is not text`);
  } catch (error) {
    throw new Error(
      `${file} cannot be read: ${messageOf(error)}. Repair it, perhaps after a merge conflict, or delete it.`,
    );
  }
  return entries;
}
