// Tells whether an input is still as it was recorded.
import { crc32 } from "node:zlib";
import { stampOf } from "../system/files.ts";
import { getOrCreate, lazy } from "../system/values.ts";
import { DiskView } from "./fingerprint.ts";
import { type Input, UNKNOWN, isPathKind } from "./record.ts";

/** A shell, a terminal, a package manager, git or a CI job sets these anew each time. */
const TRANSIENT =
  /^(?:_|OLDPWD|PWD|SHLVL|INIT_CWD|PATH|NODE|EDITOR|COLOR(?:TERM|FGBG)?|COLUMNS|LINES|WINDOWID|STY|(?:TERM|TMUX|ITERM|LC_TERMINAL)\w*|(?:npm|PNPM|BERRY|GIT|SSH|VSCODE|WT|KITTY|WEZTERM|ALACRITTY|XDG_SESSION|STARSHIP|INQUEST|GITHUB|RUNNER|CI)_\w*)$/i;

export const isTransientVariable = (name: string): boolean => TRANSIENT.test(name);

export class Present {
  readonly #disk = new DiskView();
  readonly #stamps = new Map<string, string>();

  readonly #allVariables = lazy(() =>
    JSON.stringify(
      Object.entries(this.variables)
        .filter(([name]) => !isTransientVariable(name))
        .toSorted(),
    ),
  );

  /** `variables` are those that the run was given. What it derives from them needs no record. */
  constructor(
    private readonly variables: NodeJS.ProcessEnv = {},
    private readonly facts: ReadonlyMap<string, string> = new Map(),
  ) {}

  fingerprintOf({ kind, name }: Pick<Input, "kind" | "name">): string {
    if (isPathKind(kind)) return this.#disk.inputAt(kind, name).fingerprint;
    if (kind === "search" || kind === "trigger") return "";
    const value =
      kind === "fact" ? this.facts.get(name) : kind === "variable" ? this.variables[name] : this.#allVariables();
    // Without the length, as the value may be a secret. A name such as `__proto__` gives what is no variable.
    return typeof value === "string" ? crc32(value).toString(36) : "unset";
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
