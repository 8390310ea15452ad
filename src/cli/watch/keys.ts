// The keyboard in watch mode. It also reads a pipe, so that an editor can drive it.
import readline from "node:readline";
import { oneLine } from "../../explain/text.ts";

export const KEY_HELP = [
  "a      run all files, and clear the filters",
  "f      run the files that failed",
  "d      diagnose the failures of the last run",
  "enter  run the last files again",
  "t      filter by test name",
  "p      filter by path",
  "u      update the snapshots of the last files",
  "h      show this help",
  "q      quit",
];

interface Prompt {
  label: string;
  text: string;
  resolve(answer: string | undefined): void;
}

export class Keyboard {
  #prompt: Prompt | undefined;
  readonly #listener = (text: string | undefined, key: readline.Key): void => this.#pressed(text, key);

  constructor(
    private readonly out: NodeJS.WriteStream,
    private readonly onKey: (key: string) => void,
  ) {
    readline.emitKeypressEvents(process.stdin);
    process.stdin.on("keypress", this.#listener).on("error", () => {});
    this.#setRaw(true);
    // Covers every way out, an unexpected error included.
    process.on("exit", () => this.#setRaw(false)).on("SIGCONT", () => this.#setRaw(true));
  }

  get isPrompting(): boolean {
    return this.#prompt !== undefined;
  }

  #setRaw(isRaw: boolean): void {
    if (process.stdin.isTTY && !process.stdin.destroyed) process.stdin.setRawMode(isRaw);
  }

  #pressed(text: string | undefined, { name, ctrl }: readline.Key): void {
    // In raw mode, the terminal leaves these signals to the program.
    if (ctrl && name === "c") return void process.emit("SIGINT", "SIGINT");
    if (ctrl && name === "z" && process.platform !== "win32")
      return void (this.#setRaw(false), process.kill(0, "SIGTSTP"));
    const prompt = this.#prompt;
    const isEnter = name === "return" || name === "enter";
    if (!prompt)
      return this.onKey(ctrl && name === "d" ? "q" : isEnter ? (process.stdin.isTTY ? "enter" : "") : (text ?? ""));
    if (isEnter || name === "escape") {
      this.#prompt = undefined;
      this.out.write("\n");
      return prompt.resolve(isEnter ? prompt.text : undefined);
    }
    if (name === "backspace") prompt.text = Array.from(prompt.text).slice(0, -1).join("");
    else if (text && !ctrl && oneLine(text) === text) prompt.text += text;
    if (this.out.isTTY) this.out.write(`\r\x1b[2K${prompt.label}${prompt.text}`);
  }

  /** Gives the line that the user typed, or nothing if they pressed Escape. */
  ask(label: string): Promise<string | undefined> {
    this.out.write(label);
    return new Promise((resolve) => (this.#prompt = { label, text: "", resolve }));
  }

  close(): void {
    process.stdin.off("keypress", this.#listener).pause();
    this.#setRaw(false);
  }
}
