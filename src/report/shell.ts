import { oneLine } from "../explain/text.ts";

/** A word of a command that users may paste, quoted so that their text stays text. */
export function shellWord(word: string): string {
  const [, option = "", value = word] = /^(--[a-z-]+=)(.+)$/s.exec(word) ?? [];
  if (/^[\p{L}\p{N}_@%+=:,./-]+$/u.test(value)) return word;
  if (process.platform === "win32") return `${option}"${oneLine(value).replaceAll('"', '""')}"`;
  return oneLine(value) === value
    ? `${option}'${value.replaceAll("'", "'\\''")}'`
    : `${option}$'${oneLine(value.replace(/['\\]/g, "\\$&"))}'`;
}
