// Writes JSON of any length.

/** JSON leaves these control characters as they are, and a terminal would act on them. */
const toJsonText = (value: unknown): string =>
  (JSON.stringify(value) ?? "null").replace(
    /[\x7f-\x9f]/g,
    (character) => `\\u00${character.charCodeAt(0).toString(16)}`,
  );

/** Each value that is `depth` levels down is one piece. */
export function* jsonPieces(value: unknown, depth: number): Generator<string> {
  if (depth === 0 || typeof value !== "object" || value === null) return yield toJsonText(value);
  const isArray = Array.isArray(value);
  let separator = "";
  yield isArray ? "[" : "{";
  for (const [key, each] of isArray ? value.entries() : Object.entries(value)) {
    if (each === undefined && !isArray) continue;
    yield isArray ? separator : `${separator}${toJsonText(key)}:`;
    yield* jsonPieces(each, depth - 1);
    separator = ",";
  }
  yield isArray ? "]" : "}";
}
