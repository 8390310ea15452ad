// Keeps a run's logs on disk once they are many, since nothing else in a run grows as fast.
import fs from "node:fs";
import { createScratchFile } from "../system/scratch.ts";
import type { Output } from "./events.ts";

const CHARACTERS_IN_MEMORY = 16_000_000;

/** A result may be read long after its run, as in watch mode, so the file lasts for as long as one is held. */
const closer = new FinalizationRegistry<number>((descriptor) => fs.closeSync(descriptor));

export class LogStore {
  #characters = 0;
  #descriptor: number | undefined;
  #size = 0;

  #open(): number {
    const { file, descriptor } = createScratchFile("logs");
    closer.register(this, descriptor);
    // Without a name it cannot be left behind.
    fs.rmSync(file);
    return descriptor;
  }

  #read(position: number, length: number): Output["chunks"] {
    const bytes = Buffer.allocUnsafe(length);
    fs.readSync(this.#descriptor!, bytes, 0, length, position);
    return JSON.parse(bytes.toString());
  }

  #moveToDisk({ chunks, dropped }: Output): Output | undefined {
    const bytes = Buffer.from(JSON.stringify(chunks));
    const [position, { length }] = [this.#size, bytes];
    if (fs.writeSync((this.#descriptor ??= this.#open()), bytes, 0, length, position) < length) return undefined;
    this.#size += length;
    const get = this.#read.bind(this, position, length);
    return Object.assign(Object.defineProperty({} as Output, "chunks", { enumerable: true, get }), { dropped });
  }

  /** Gives the same output, or one that reads its chunks from the disk whenever they are asked for. */
  keep(output: Output): Output {
    const characters = output.chunks.reduce((sum, { text }) => sum + text.length, 0);
    this.#characters += characters;
    if (characters === 0 || this.#characters <= CHARACTERS_IN_MEMORY) return output;
    try {
      return this.#moveToDisk(output) ?? output;
    } catch {
      // With no room on the disk, memory may still do.
      return output;
    }
  }
}
