/** Where a reporter writes: the terminal, a pipe, or a buffer that becomes a file. */
export interface Sink {
  write(text: string): void;
  /** Whether a line can be redrawn in place. */
  readonly isLive: boolean;
}

export const writeLines = (sink: Sink, lines: string[]): void => sink.write(lines.map((line) => `${line}\n`).join(""));
