// Tells whether an input is still as it was recorded.
import { crc32 } from "node:zlib";
import { stampOf } from "../system/files.ts";
import { getOrCreate, lazy } from "../system/values.ts";
import { DiskView } from "./fingerprint.ts";
import { type Input, UNKNOWN, isPathKind } from "./record.ts";

/** A shell, a terminal, a package manager, git or a CI job sets these anew each time. */
const TRANSIENT =
  /^(?:_|OLDPWD|PWD|SHLVL|INIT_CWD|PATH|NODE|EDITOR|COLOR(?:TERM|FGBG)?|COLUMNS|LINES|WINDOWID|STY|HOSTNAME|INVOCATION_ID|JOURNAL_STREAM|SYSTEMD_EXEC_PID|(?:TERM|TMUX|ITERM|LC_TERMINAL)\w*|(?:npm|PNPM|BERRY|GIT|SSH|VSCODE|WT|KITTY|WEZTERM|ALACRITTY|XDG_SESSION|STARSHIP|INQUEST|GITHUB|ACTIONS|RUNNER|CI)_\w*)$/i;

export const isTransientVariable = (name: string): boolean => TRANSIENT.test(name);

/** A copy of the environment hides which of these is used, so those count that the project's code names. */
export const transientVariablesIn = (code: string): string[] =>
  [...new Set(code.match(/\b(?:npm_\w+|[A-Z][A-Z\d_]+)\b/g))].filter(isTransientVariable);

export class Present {
  readonly #disk = new DiskView();
  readonly #stamps = new Map<string, string>();

  readonly #lasting = lazy(() =>
    Object.entries(this.variables)
      .filter(([name]) => !isTransientVariable(name))
      .toSorted(),
  );

  /**
   * `variables` are those that the run was given. What it derives from them needs no record. `portable` takes out of a
   * value what depends on where the checkout is.
   */
  constructor(
    private readonly variables: NodeJS.ProcessEnv = {},
    private readonly facts: Pick<ReadonlyMap<string, string>, "get"> = new Map(),
    private readonly portable = (text: string): string => text,
  ) {}

  #valueOf({ kind, name }: Pick<Input, "kind" | "name">): unknown {
    if (kind !== "variables") return kind === "fact" ? this.facts.get(name) : this.variables[name];
    return JSON.stringify(name === "names" ? this.#lasting().map(([each]) => each) : this.#lasting());
  }

  fingerprintOf({ kind, name }: Pick<Input, "kind" | "name">): string {
    if (isPathKind(kind)) return this.#disk.inputAt(kind, name).fingerprint;
    if (kind === "search" || kind === "trigger") return "";
    const value = this.#valueOf({ kind, name });
    // Without the length, as the value may be a secret. A name such as `__proto__` gives what is no variable.
    return typeof value === "string" ? crc32(this.portable(value)).toString(36) : "unset";
  }

  stampOf(file: string): string {
    return getOrCreate(this.#stamps, file, () => stampOf(file));
  }

  holds(input: Input): boolean {
    if (input.fingerprint === UNKNOWN) return false;
    if (input.stamp !== undefined && input.stamp === this.stampOf(input.name)) return true;
    return input.fingerprint === this.fingerprintOf(input);
  }
}
