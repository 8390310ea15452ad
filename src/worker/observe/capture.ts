// Gives each test what it writes to standard output and standard error.
import { Writable } from "node:stream";
import { OUTPUT_CAP } from "../../runner/protocol.ts";
import { activeAttempt, currentAttempt } from "../run/attempt.ts";
import { guardConsole } from "./console-guard.ts";
import { currentFileIfAny } from "../run/file-context.ts";
import { note, report } from "../journal.ts";

/** Characters written so far, by test. */
const written = new Map<string | undefined, number>();

function capture(stream: "stdout" | "stderr", chunk: string | Uint8Array): void {
  if (!currentFileIfAny()) return;
  currentFileIfAny()!.onOutput?.(Buffer.from(chunk as string).toString(), stream);
  const attempt = currentAttempt()?.test ? currentAttempt() : activeAttempt();
  const id = attempt?.test ? attempt.id : undefined;
  const before = written.get(id) ?? 0;
  written.set(id, before + chunk.length);
  if (before >= OUTPUT_CAP) return;
  const kept = chunk.slice(0, OUTPUT_CAP - before);
  report({ type: "output", id, stream, text: typeof kept === "string" ? kept : Buffer.from(kept).toString() });
}

export function reportDroppedOutput(): void {
  for (const [id, count] of written) if (count > OUTPUT_CAP) note({ type: "dropped", id, count: count - OUTPUT_CAP });
  written.clear();
}

/** The real streams are never opened, which also keeps their descriptors blocking for code that writes to them directly. */
export function captureOutput(): void {
  for (const [name, fd] of [
    ["stdout", 1],
    ["stderr", 2],
  ] as const) {
    const stream = new Writable({
      decodeStrings: false,
      highWaterMark: 2 ** 30,
      write(chunk: string | Uint8Array, _encoding, done): void {
        capture(name, chunk);
        done();
      },
    });
    // As in plain Node, nothing can close it.
    const end = (chunk?: unknown): Writable => (typeof chunk === "string" && stream.write(chunk), stream);
    Object.assign(stream, { fd, _isStdio: true, end, destroy: () => stream });
    Object.defineProperty(process, name, { get: () => stream, enumerable: true, configurable: true });
    Reflect.set(console, `_${name}`, stream);
  }
  guardConsole(console);
}
