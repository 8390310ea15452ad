// Reads JSON of any length and layout. A value that fits a window goes to `JSON.parse`, and a longer one is taken apart.
import fs from "node:fs";
import { StringDecoder } from "node:string_decoder";
import { encodingOf } from "../system/files.ts";

const WINDOW = 4 * 2 ** 20;

function endOfString(text: string, start: number): number | undefined {
  for (let quote = start; (quote = text.indexOf('"', quote + 1)) >= 0;) {
    let backslashes = 0;
    while (text[quote - backslashes - 1] === "\\") backslashes++;
    if (backslashes % 2 === 0) return quote + 1;
  }
  return undefined;
}

/** Where the value that begins at `start` ends, if it does so within the text. */
function endOfValue(text: string, start: number): number | undefined {
  const marks = '"[{'.includes(text[start]!) ? /["[\]{}]/g : /[\s,\]}]/g;
  marks.lastIndex = start;
  for (let depth = 0, mark; (mark = marks.exec(text));) {
    if (mark[0] === '"') {
      const end = endOfString(text, mark.index);
      if (end === undefined || depth === 0) return end;
      marks.lastIndex = end;
    } else if (depth === 0 && !"[{".includes(mark[0])) return mark.index;
    else if ((depth += "[{".includes(mark[0]) ? 1 : -1) === 0) return marks.lastIndex;
  }
  return undefined;
}

/** No bytes mark the end. For UTF-8, `TextDecoder` takes several times as long, and twice the memory. */
function decoderFor(start: Buffer): (bytes: Buffer) => string {
  const encoding = encodingOf(start);
  const [narrow, wide] = [new StringDecoder(), new TextDecoder(encoding)];
  return encoding === "utf-8"
    ? (bytes) => (bytes.length > 0 ? narrow.write(bytes) : narrow.end())
    : (bytes) => wide.decode(bytes, { stream: bytes.length > 0 });
}

class Reader {
  readonly #bytes = Buffer.allocUnsafe(WINDOW);
  #decode: ((bytes: Buffer) => string) | undefined;
  #text = "";
  #at = 0;
  #hasEnded = false;

  constructor(
    private readonly descriptor: number,
    private readonly onPart: (part: unknown) => void,
  ) {}

  #readAhead(wanted: number): void {
    while (!this.#hasEnded && this.#text.length - this.#at < wanted) {
      const bytes = this.#bytes.subarray(0, fs.readSync(this.descriptor, this.#bytes));
      this.#hasEnded = bytes.length === 0;
      this.#decode ??= decoderFor(bytes);
      this.#text = this.#text.slice(this.#at) + this.#decode(bytes);
      this.#at = 0;
    }
  }

  /** The next character that is no white space. */
  #peek(): string | undefined {
    for (; ; this.#at++) {
      this.#readAhead(WINDOW);
      const character = this.#text[this.#at];
      if (character === undefined || !" \n\r\t".includes(character)) return character;
    }
  }

  #take(...allowed: string[]): string {
    const character = this.#peek();
    if (character === undefined) throw new SyntaxError("Unexpected end of JSON input");
    if (!allowed.includes(character)) throw new SyntaxError(`Expected ${allowed.join(" or ")}`);
    this.#at++;
    return character;
  }

  #list<T>(closer: string, item: () => T): T[] {
    const items: T[] = [];
    this.#at++;
    if (this.#peek() === closer) this.#at++;
    else
      do items.push(item());
      while (this.#take(",", closer) === ",");
    return items;
  }

  #member(): [string, unknown] {
    if (this.#peek() !== '"') this.#take('"');
    const key = this.#value() as string;
    this.#take(":");
    return [key, this.#value()];
  }

  #parse(end: number): unknown {
    const part: unknown = JSON.parse(this.#text.slice(this.#at, end));
    this.#at = end;
    this.onPart(part);
    return part;
  }

  #value(): unknown {
    const first = this.#peek();
    for (;;) {
      const end = endOfValue(this.#text, this.#at);
      // At the end of the file, `JSON.parse` has the words for what is missing.
      if (end !== undefined || this.#hasEnded) return this.#parse(end ?? this.#text.length);
      if (first === "[") return this.#list("]", () => this.#value());
      if (first === "{") return Object.fromEntries(this.#list("}", () => this.#member()));
      this.#readAhead(2 * (this.#text.length - this.#at));
    }
  }

  whole(): unknown {
    this.#readAhead(WINDOW);
    if (this.#text.startsWith("\ufeff")) this.#at++;
    if (this.#hasEnded) return this.#parse(this.#text.length);
    const value = this.#value();
    if (this.#peek() !== undefined) throw new SyntaxError("Unexpected text after the end of JSON input");
    return value;
  }
}

/** `onPart` gets each part as soon as it is parsed, and may change it so that it takes less room. */
export function readJsonFile(file: string, onPart: (part: unknown) => void): unknown {
  const descriptor = fs.openSync(file, "r");
  try {
    return new Reader(descriptor, onPart).whole();
  } finally {
    fs.closeSync(descriptor);
  }
}
