// Edits as a diagnosis shows them: bounded, and without secrets.
import { hideSecrets } from "../explain/secrets/hide.ts";
import type { Hunk } from "../runner/findings.ts";
import { getOrCreate } from "../system/values.ts";
import { counted } from "../system/words.ts";
import type { Edit } from "./work-tree-diff.ts";

const MAX_LINES = 200;
const MAX_LINE_LENGTH = 500;
const CODE_FILE = /\.(?:[cm]?[jt]sx?|vue|svelte|astro)$/;

function bounded(lines: string[]): string[] {
  const rest = lines.length > MAX_LINES ? [`… ${counted(lines.length - MAX_LINES, "more line")}`] : [];
  const shown = lines.slice(0, MAX_LINES).map((each) => each.replace(/^\ufeff|\r$/g, "").slice(0, MAX_LINE_LENGTH));
  return [...shown, ...rest];
}

export function shownHunks(edits: Edit[]): Hunk[] {
  const hidden = new Map<string[], string[]>();
  return edits.map(({ file, start, line, removed, added, fate, texts }) => {
    if (!texts) return { file, line, removed: [], added: [], fate, isOpaque: true };
    // The whole file is read, as the name of a secret or the first line of a key may be outside the hunk.
    const part = (lines: string[], from: number, count: number): string[] => {
      const hide = (): string[] => hideSecrets(lines.join(""), CODE_FILE.test(file)).split("\n");
      return bounded(getOrCreate(hidden, lines, hide).slice(from, from + count));
    };
    return {
      file,
      line,
      removed: part(texts.before, start, removed.length),
      added: part(texts.after, line - 1, added.length),
      fate,
    };
  });
}
