// Gives each test what it writes to standard output and standard error.
import { Writable } from "node:stream";
import { Log } from "../../runner/log.ts";
import { now } from "../../system/clock.ts";
import { getOrCreate } from "../../system/values.ts";
import { activeAttempt, currentAttempt } from "../run/attempt.ts";
import { guardConsole } from "./console-guard.ts";
import { currentFileIfAny } from "../run/file-context.ts";
import { flush, note, report } from "../journal.ts";

/** Up to here each write goes to the journal at once, so that a crash or a hang loses none of it. */
const WRITTEN_THROUGH = 4_000_000;
/** Beyond that, the journal only gets the start and the end of what is written in this long. */
const PAUSE_MS = 100;
const LARGE_WRITE = 64_000;

interface Writer {
  sent: number;
  lastStream?: string;
  held?: { log: Log; since: number };
}

/** By test. */
const writers = new Map<string | undefined, Writer>();

const holders = new Set<string | undefined>();

function release(id: string | undefined, writer: Writer): void {
  const { chunks = [] } = writer.held?.log.toOutput() ?? {};
  writer.held = undefined;
  holders.delete(id);
  for (const { stream, text, gap } of chunks) {
    if (gap) note({ type: "dropped", id, count: gap });
    note({ type: "output", id, stream, text });
    writer.sent += text.length;
  }
  if (chunks.length > 0) flush();
}

function capture(stream: "stdout" | "stderr", chunk: string | Uint8Array): void {
  if (!currentFileIfAny()) return;
  const text =
    typeof chunk === "string" ? chunk : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength).toString();
  currentFileIfAny()!.onOutput?.(text, stream);
  const attempt = currentAttempt()?.test ? currentAttempt() : activeAttempt();
  const id = attempt?.test ? attempt.id : undefined;
  const writer = getOrCreate(writers, id, (): Writer => ({ sent: 0 }));
  if (writer.sent < WRITTEN_THROUGH && text.length < LARGE_WRITE) {
    writer.sent += text.length;
    return report({ type: "output", id, stream, text });
  }
  const { log, since } = (writer.held ??= { log: new Log(), since: now() });
  log.add(stream, text);
  holders.add(id);
  // Standard error is rare beside the rest, and most often has the last words.
  const isLastWord = stream === "stderr" && writer.lastStream !== stream && writer.sent < 2 * WRITTEN_THROUGH;
  writer.lastStream = stream;
  if (writer.sent < WRITTEN_THROUGH || isLastWord || now() - since > PAUSE_MS) release(id, writer);
}

/** Sends what has been held back, as a test, the file or the process is about to end. */
export function flushOutput(): void {
  for (const id of holders) release(id, writers.get(id)!);
}

export function endOutput(): void {
  flushOutput();
  writers.clear();
}

const streamFor = (name: "stdout" | "stderr"): Writable =>
  new Writable({
    decodeStrings: false,
    highWaterMark: 2 ** 30,
    write(chunk: string | Uint8Array, _encoding, done): void {
      capture(name, chunk);
      done();
    },
  });

/** Keeps what the console prints from a spy on `process.stdout.write`. */
export function separateConsole(): void {
  for (const name of ["stdout", "stderr"] as const) Reflect.set(console, `_${name}`, streamFor(name));
}

/** The real streams are never opened, which also keeps their descriptors blocking for code that writes to them directly. */
export function captureOutput(): void {
  for (const [name, fd] of [
    ["stdout", 1],
    ["stderr", 2],
  ] as const) {
    const stream = streamFor(name);
    // As in plain Node, nothing can close it.
    const end = (chunk?: unknown): Writable => (typeof chunk === "string" && stream.write(chunk), stream);
    Object.assign(stream, { fd, _isStdio: true, end, destroy: () => stream });
    Object.defineProperty(process, name, { get: () => stream, enumerable: true, configurable: true });
    Reflect.set(console, `_${name}`, stream);
  }
  guardConsole(console);
}
