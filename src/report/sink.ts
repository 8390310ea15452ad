import type { Pieces } from "../system/pieces.ts";

/** Where a reporter writes: the terminal, a pipe or a file. */
export interface Sink {
  /** Pieces are asked for in order, but only when there is room for them, which may be later. */
  write(text: Pieces): void;
  /** Whether a line can be redrawn in place. */
  readonly isLive: boolean;
}
