/** Groups digits without `Intl`, whose first use costs several milliseconds. */
export const grouped = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ",");

export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${grouped(count)} ${count === 1 ? noun : plural}`;

export function listed(items: readonly string[], conjunction = "and"): string {
  return items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} ${conjunction} ${items.at(-1)}`;
}

export const withArticle = (noun: string): string =>
  `${/^(?:[aeio]|u(?!int|r[il]|ser))/i.test(noun) ? "an" : "a"} ${noun}`;

export const duration = (ms: number): string =>
  ms < 1000 ? `${Math.round(ms)} ms` : `${Number((ms / 1000).toFixed(2))} s`;

export const byCodePoint = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

export const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/** Matches the whole of a name, with `*` for any run of characters. */
export const wildcardPattern = (text: string, flags = ""): RegExp =>
  new RegExp(`^${text.split("*").map(escapeRegExp).join(".*")}$`, flags);

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let row = 1; row <= a.length; row++) {
    const current = [row];
    for (let column = 1; column <= b.length; column++) {
      const substitution = previous[column - 1]! + (a[row - 1] === b[column - 1] ? 0 : 1);
      current.push(Math.min(previous[column]! + 1, current[column - 1]! + 1, substitution));
    }
    previous = current;
  }
  return previous[b.length]!;
}

export function nearest(word: string, candidates: readonly string[]): string | undefined {
  const distance = (candidate: string): number =>
    editDistance(word.toLowerCase().slice(0, 80), candidate.toLowerCase());
  return candidates.toSorted((a, b) => distance(a) - distance(b))[0];
}

const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

/** Reads a time such as "2s", as Mocha does. */
export function toMilliseconds(time: number | string): number {
  const [, amount, unit = "ms"] = /^([\d.]+)\s*(ms|s|m|h)?/.exec(String(time)) ?? [];
  return typeof time === "number" ? time : Number(amount) * UNITS[unit]!;
}
