// Reads `#private` fields as a debugger does, since the language offers no way.
import type { Runtime, Session } from "node:inspector";
import { boot } from "../system/bundles.ts";
import { lazy } from "../system/values.ts";

const HANDOVER = "__inquest_handover";
const GROUP = "private-fields";

interface Channel {
  session: Session;
  /** The one object that both sides can reach: by reference here, and by its id in the inspector. */
  tray: { subject?: object; values?: unknown[] };
  trayId: string;
}

/** A session on the own thread answers before `post` returns. */
function ask<T>(session: Session, method: string, parameters: object): T {
  let answer: unknown;
  session.post(method, parameters, (_, result) => (answer = result));
  return answer as T;
}

const channel = lazy((): Channel | undefined => {
  const tray = {};
  try {
    const session = new (boot.requireOwn<typeof import("node:inspector")>("node:inspector").Session)();
    session.connect();
    Reflect.set(globalThis, HANDOVER, tray);
    const { result } = ask<Runtime.EvaluateReturnType>(session, "Runtime.evaluate", { expression: HANDOVER });
    return { session, tray, trayId: result.objectId! };
  } catch {
    // Node was built without the inspector, or its permissions forbid it.
    return undefined;
  } finally {
    Reflect.deleteProperty(globalThis, HANDOVER);
  }
});

type Properties = { privateProperties?: { name: string; value?: Runtime.RemoteObject }[] };

/** The fields by name, such as `#cents`, or nothing if they cannot be read. */
export function privateFieldsOf(subject: object): Record<string, unknown> | undefined {
  const open = channel();
  if (!open) return undefined;
  const { session, tray, trayId } = open;
  const onTray = (functionDeclaration: string, args: Runtime.CallArgument[]): Runtime.RemoteObject =>
    ask<Runtime.CallFunctionOnReturnType>(session, "Runtime.callFunctionOn", {
      objectId: trayId,
      objectGroup: GROUP,
      functionDeclaration,
      arguments: args,
    }).result;
  try {
    tray.subject = subject;
    const { objectId } = onTray("function () { return this.subject; }", []);
    const found = ask<Properties>(session, "Runtime.getProperties", { objectId, ownProperties: true });
    const fields = (found.privateProperties ?? []).filter(({ value }) => value !== undefined);
    onTray(
      "function (...values) { this.values = values; }",
      fields.map(({ value }) => value!),
    );
    const named: Record<string, unknown> = {};
    for (const [index, { name }] of fields.entries()) {
      // A class and its parent may each have a field of one name.
      let key = name;
      while (key in named) key += "'";
      named[key] = tray.values![index];
    }
    return named;
  } catch {
    return undefined;
  } finally {
    tray.subject = tray.values = undefined;
    ask(session, "Runtime.releaseObjectGroup", { objectGroup: GROUP });
  }
}
