// Loading is synchronous, so a worker blocks while the project's tools answer.
import fs from "node:fs";
import { QUESTION_DESCRIPTOR, type Reply } from "../runner/protocol.ts";
import { now } from "../system/clock.ts";

const chunk = Buffer.allocUnsafe(256 * 1024);
const NEWLINE = 10;

let waitedMs = 0;

/** A clock that stands still while the project's tools answer, since that time counts against no test. */
export const ownTime = (): number => now() - waitedMs;

function read(): Buffer {
  for (;;) {
    try {
      return Buffer.from(chunk.subarray(0, fs.readSync(QUESTION_DESCRIPTOR, chunk)));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EINTR") throw error;
    }
  }
}

export function ask(question: object): unknown {
  const started = now();
  const bytes = Buffer.from(`${JSON.stringify(question)}\n`);
  for (let sent = 0; sent < bytes.length;) sent += fs.writeSync(QUESTION_DESCRIPTOR, bytes, sent);
  const parts = [read()];
  while (parts.at(-1)!.length > 0 && parts.at(-1)!.at(-1) !== NEWLINE) parts.push(read());
  waitedMs += now() - started;
  const reply = JSON.parse(Buffer.concat(parts).toString()) as Reply;
  if ("fault" in reply) throw new Error(reply.fault);
  return reply.answer;
}
