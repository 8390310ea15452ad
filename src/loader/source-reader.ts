// A project's modules as its workers get them, for the parent, which must not block while the tools work.
import { Compiler } from "./compiler.ts";
import type { LoaderOptions } from "./options.ts";
import { Resolver } from "./resolver.ts";
import type { Ask, Toolchain } from "./toolchain.ts";

/** A project's own tools, as the parent holds them. */
export interface Tools {
  /** Questions and answers are plain data. It rejects only if the tools are out of order. */
  answer(question: object): Promise<unknown>;
  createToolchain?(ask: Ask): Toolchain;
}

export class SourceReader {
  readonly resolver: Resolver;
  readonly compiler: Compiler;
  readonly #answers = new Map<string, unknown>();
  #unanswered: object | undefined;

  constructor(
    options: LoaderOptions,
    private readonly tools?: Tools,
    isServed?: (name: string) => boolean,
  ) {
    const toolchain = tools?.createToolchain?.((question) => this.#ask(question));
    this.resolver = new Resolver(options, { isServed, toolchain });
    this.compiler = new Compiler(options, this.resolver);
  }

  #ask(question: object): unknown {
    const key = JSON.stringify(question);
    if (this.#answers.has(key)) return this.#answers.get(key);
    this.#unanswered ??= question;
    throw new Error("The project's tools have not answered yet.");
  }

  /** Runs `work`, and runs it again each time that it had to do without an answer. */
  async settle<T>(work: () => T, variant?: string): Promise<T> {
    for (;;) {
      const { toolchain } = this.resolver;
      if (toolchain && variant) toolchain.variant = variant;
      try {
        const result = work();
        if (!this.#unanswered) return result;
      } catch (error) {
        if (!this.#unanswered) throw error;
      }
      const question = this.#unanswered;
      this.#unanswered = undefined;
      this.#answers.set(JSON.stringify(question), await this.tools!.answer(question));
    }
  }
}
