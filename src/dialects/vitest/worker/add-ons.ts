// Packages that share state with Vitest. Under Inquest they have to share it with Inquest's own `expect` and mocks.
import { expectKit, getChai } from "../../../api/expect/index.ts";
import { snapshotsOf } from "../../../api/expect/snapshots.ts";
import { propertiesFirst } from "../../../api/expect/snapshot-arguments.ts";
import type { SnapshotRequest } from "../../../api/expect/types.ts";
import { spies } from "../../../api/mocking/spies.ts";
import { findInstalled } from "../../../project/installed.ts";
import { peek } from "../../../system/values.ts";
import { withGetters } from "../../shared/adapter.ts";
import { BUNDLED_MAJOR, type VitestSettings } from "../settings.ts";
import { defineWebWorkers } from "./web-worker.ts";

/** A worker makes a module once, but what is behind these is a file's own. */
const viewOf = (current: () => object, model = current()): object =>
  withGetters({}, Object.fromEntries(Object.keys(model).map((key) => [key, () => peek(current(), key)])));

export function sharedPackages({ installed, root }: VitestSettings): Record<string, () => unknown> {
  if (!installed || root === undefined) return {};
  const isVitests = (name: string): boolean => {
    const own = findInstalled("@vitest/expect", installed.folder)?.folder ?? installed.folder;
    return findInstalled(name, root)?.folder === (findInstalled(name, own)?.folder ?? null);
  };
  return {
    "@vitest/web-worker/pure": () => ({ defineWebWorkers }),
    ...(installed.major >= 2 && isVitests("chai") && { chai: () => viewOf(getChai, expectKit().chai) }),
    ...(installed.major === BUNDLED_MAJOR && isVitests("@vitest/spy") && { "@vitest/spy": () => viewOf(spies) }),
  };
}

function match(request: Omit<SnapshotRequest, "error">): object {
  const mismatch = snapshotsOf().match({ ...request, error: new Error("snapshot") }, expectKit().matchesSubset);
  return { ...mismatch, pass: !mismatch, message: () => mismatch?.message ?? "The snapshot matches." };
}

/** What a matcher of the project's own builds on. */
export const Snapshots = {
  toMatchSnapshot(received: unknown, ...rest: unknown[]): object {
    const [properties, hint] = propertiesFirst(rest);
    return match({ kind: "file", received, properties, hint });
  },
  toMatchInlineSnapshot(received: unknown, ...rest: unknown[]): object {
    const [properties, expected, hint] = propertiesFirst(rest);
    return match({ kind: "inline", received, properties, expected, hint });
  },
  toMatchFileSnapshot: async (received: unknown, expected: string, hint?: string): Promise<object> =>
    match({ kind: "raw", received, expected, hint }),
};
