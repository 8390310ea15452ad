// `vi.when` of Vitest 5: a mock's answers by its arguments.
import { expectKit } from "../../../api/expect/index.ts";
import type { Mock } from "../../../api/mocking/spies.ts";
import { print } from "../../../explain/print.ts";
import { type AnyFunction, isObject, noop, peek } from "../../../system/values.ts";

interface Answer {
  give(): unknown;
  times: number;
  given: number;
}

interface Case {
  args: unknown[];
  answers: Answer[];
}

const WAYS: Record<string, (value: unknown) => unknown> = {
  thenReturn: (value) => value,
  thenResolve: (value) => Promise.resolve(value),
  thenReject: (value) => Promise.reject(value),
  thenThrow(value) {
    throw value;
  },
};

const casesOfChain = new WeakMap<object, Case[]>();

const spelled = (args: unknown[]): string => args.map((each) => print(each)).join(", ");

export function when(mock: Mock, { onUnmatched }: { onUnmatched?: string | AnyFunction } = {}): object {
  if (peek(mock, "_isMockFunction") !== true)
    throw new TypeError("vi.when: the argument must be a mock function. Make one with vi.fn() or vi.spyOn().");
  const [cases, original] = [[] as Case[], mock.getMockImplementation()];
  const caseFor = (args: unknown[]): Case | undefined => cases.find((each) => expectKit().matchesCall(args, each.args));
  mock.mockImplementation((...args: unknown[]) => {
    const answer = caseFor(args)?.answers.findLast(({ given, times }) => given < times);
    if (answer) return (answer.given++, answer.give());
    if (onUnmatched === "throw") throw new Error(`vi.when: no behavior defined when called with [${spelled(args)}]`);
    return (typeof onUnmatched === "function" ? onUnmatched : original)?.(...args);
  });

  function chainOf(methods: object): Record<string, unknown> {
    const chain = { calledWith, [Symbol.dispose]: () => void mock.mockImplementation(original ?? noop), ...methods };
    casesOfChain.set(chain, cases);
    return chain;
  }

  function calledWith(...args: unknown[]): object {
    if (!caseFor(args)) cases.push({ args, answers: [] });
    const [{ answers }, chain] = [caseFor(args) ?? cases.at(-1)!, chainOf({})];
    for (const [name, way] of Object.entries(WAYS)) {
      const add = (value: unknown, { times = Infinity } = {}): object => {
        if (times <= 0) throw new RangeError("vi.when: `times` option must be greater than 0");
        answers.push({ give: () => way(value), times, given: 0 });
        return chain;
      };
      Object.assign(chain, { [name]: add, [`${name}Once`]: (value: unknown) => add(value, { times: 1 }) });
    }
    return chain;
  }

  return chainOf({});
}

export const isWhenChain = (value: unknown): boolean => isObject(value) && casesOfChain.has(value);

export function toHaveBeenExhausted(chain: unknown): { pass: boolean; message(): string } {
  if (!isWhenChain(chain)) throw new TypeError(`${print(chain)} is not a \`vi.when\` instance`);
  const cases = casesOfChain.get(chain as object)!;
  const isSpent = ({ given, times }: Answer): boolean => given >= (times === Infinity ? 1 : times);
  const left = cases.filter(({ answers }) => answers.length === 0 || !answers.every(isSpent));
  const pass = cases.length > 0 && left.length === 0;
  const list = left.map(({ args }) => `\n  calledWith(${spelled(args)})`).join("");
  return {
    pass,
    message: () =>
      pass
        ? "expected an answer to be left, but all were given"
        : `expected every answer to have been given, but some are left:${list}`,
  };
}
