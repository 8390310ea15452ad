// Asks a project's tools about a module, unless their answer from an earlier run still holds.
import { DiskView } from "../../../inputs/fingerprint.ts";
import { type Input, UNKNOWN } from "../../../inputs/record.ts";
import { LookUps } from "../../../loader/look-ups.ts";
import { type LoaderOptions, defaultLoaderOptions } from "../../../loader/options.ts";
import { Resolver } from "../../../loader/resolver.ts";
import { wallClock } from "../../../system/clock.ts";
import { isObject } from "../../../system/values.ts";
import type { Answer, ToolMemory } from "./memory.ts";

export interface Asking<T> {
  key: unknown[];
  file: string;
  ask(): Promise<T>;
  /** What went into an answer that is no fault, beside the file and the settings that govern it. */
  inputsOf(value: Exclude<T, { fault: string }>, lookUps: LookUps): Input[];
}

export class RememberedAnswers {
  #lookUps: LookUps;

  /** Without a memory, every question goes to the tools. */
  constructor(
    private readonly memory: ToolMemory | undefined,
    private readonly root: string,
    private readonly options: Partial<LoaderOptions> = {},
  ) {
    this.#lookUps = this.#createLookUps();
  }

  #createLookUps(): LookUps {
    return new LookUps(
      new Resolver({ ...defaultLoaderOptions(this.root), ...this.options }),
      new DiskView(wallClock()),
    );
  }

  /** Files may have changed. */
  doubt(): void {
    this.#lookUps = this.#createLookUps();
  }

  async of<T>({ key, file, ask, inputsOf }: Asking<T>): Promise<Answer<T>> {
    const known = this.memory?.recall<T>(key.join("\0"));
    if (known) return known;
    const source = (): Input => new DiskView().inputAt("module", file);
    const [before, value] = [source(), await ask()];
    const isFault = isObject(value) && "fault" in value;
    if (!this.memory || isFault || before.fingerprint !== source().fingerprint)
      return { value, inputs: [{ ...before, fingerprint: UNKNOWN }] };
    const lookUps = this.#lookUps;
    const answer = {
      value,
      inputs: [before, ...lookUps.ofFile(file), ...inputsOf(value as Exclude<T, { fault: string }>, lookUps)],
    };
    this.memory.learn(key.join("\0"), answer);
    return answer;
  }
}
