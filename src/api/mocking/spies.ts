import { copyCallsOf } from "../../explain/spy-calls.ts";
import { type FileContext, currentFile } from "../../worker/run/file-context.ts";
import { boot } from "../../system/bundles.ts";
import type { AnyFunction } from "../../system/values.ts";
import { conventionsOf } from "../conventions.ts";
import type * as Spy from "./spy-library.ts";

export type Mock = Spy.Mock<AnyFunction>;

const loaded = new WeakMap<FileContext, typeof Spy>();

const copying = new WeakSet<Mock>();

/** Every way to reset a mock goes through `mockClear`, which starts a new list of calls. */
function copyCalls(mock: Mock): Mock {
  if (copying.has(mock)) return mock;
  const { mockClear } = mock;
  copying.add(mock);
  copyCallsOf(mock.mock.calls);
  mock.mockClear = function (this: Mock): Mock {
    const result = mockClear.call(this);
    copyCallsOf(mock.mock.calls);
    return result;
  };
  return mock;
}

function withCopiedCalls(library: typeof Spy): typeof Spy {
  const makers = (["fn", "spyOn", "createMockInstance"] as const)
    .filter((name) => library[name])
    .map((name) => [name, (...args: unknown[]) => copyCalls((library[name] as AnyFunction)(...args))]);
  return { ...library, ...Object.fromEntries(makers) };
}

function loadSpies(file: FileContext): typeof Spy {
  const library = withCopiedCalls(conventionsOf(file).loadSpies?.(file) ?? boot.load<typeof Spy>("spy"));
  loaded.set(file, library);
  file.atEnd.push(library.restoreAllMocks);
  return library;
}

export const spies = (): typeof Spy => currentFile().state(loadSpies);

/** The library, if the file has made any mock. */
export const spiesInUse = (file: FileContext): typeof Spy | undefined => loaded.get(file);

export function spyOn(object: object, key: PropertyKey, accessType?: "get" | "set"): Mock {
  currentFile().loader.prepareForSpy(object);
  return (spies().spyOn as AnyFunction)(object, key, accessType);
}

/** Jest lets `new` call an arrow function or return a set value, and its reset leaves no implementation. */
export function asJestMock(mock: Mock): Mock {
  if (mock.getMockName() === "jest.fn()") return mock;
  const originals = new WeakMap<AnyFunction, AnyFunction>();
  const constructible = (implementation: AnyFunction | undefined): AnyFunction => {
    if (implementation?.prototype) return implementation;
    function callable(this: unknown, ...args: unknown[]): unknown {
      return implementation?.apply(this, args);
    }
    if (implementation) originals.set(callable, implementation);
    return callable;
  };
  const { mockImplementation, mockImplementationOnce, mockReset, getMockImplementation } = mock;
  return Object.assign(mock.mockName("jest.fn()"), {
    mockImplementation: (implementation: AnyFunction) => mockImplementation(constructible(implementation)),
    mockImplementationOnce: (implementation: AnyFunction) => mockImplementationOnce(constructible(implementation)),
    mockReturnValue: (value: unknown) => mock.mockImplementation(() => value),
    mockReturnValueOnce: (value: unknown) => mock.mockImplementationOnce(() => value),
    mockReset: () => (mockReset(), mockImplementation(constructible(undefined)).mockName("jest.fn()")),
    getMockImplementation: () => originals.get(getMockImplementation()!) ?? getMockImplementation(),
  });
}
