// Notes what takes work out of a record's sight: another program, or a peer on the network.
import type * as ChildProcesses from "node:child_process";
import net from "node:net";
import { lstatOf } from "../system/files.ts";
import { type AnyFunction, isObject, peek } from "../system/values.ts";
import { wrapMethod } from "../system/internals.ts";
import type { Observer } from "./recorder.ts";

const OWN_HOST = /^(?:localhost|127\.[\d.]+|0\.0\.0\.0|\[?::1?\]?|::ffff:127\.[\d.]+)$/i;

const before =
  (note: AnyFunction) =>
  (original: AnyFunction): AnyFunction =>
    function (this: unknown, ...args: unknown[]) {
      note.apply(this, args);
      return original.apply(this, args);
    };

/** `onStart` is given the command line. */
export function observePrograms(api: typeof ChildProcesses, onStart: (command: string) => void): void {
  const noteSpawn = (options: unknown): void => onStart([peek(options, "args")].flat().join(" "));
  wrapMethod(api.ChildProcess.prototype, "spawn", before(noteSpawn));
  for (const name of ["spawnSync", "execSync", "execFileSync"])
    wrapMethod(
      api,
      name,
      before((program) => onStart(String(program))),
    );
}

/** Each connection that does not lead to a server of this process is a blind spot. */
export function observePeers(observer: Pick<Observer, "noteRead" | "noteBlindSpot">, onServer?: () => void): void {
  const servers = new Set<net.Server>();
  const isServed = (port: unknown, host: unknown, file: unknown): boolean => {
    for (const server of servers) {
      const address = server.address();
      if (!address) continue;
      if (typeof address === "string" ? address === file : address.port === Number(port))
        return typeof address === "string" || OWN_HOST.test(String(host || "localhost"));
    }
    return false;
  };
  function noteListen(this: net.Server): void {
    servers.add(this);
    onServer?.();
  }
  function noteClose(this: net.Server): void {
    servers.delete(this);
  }
  function noteConnect(...args: unknown[]): void {
    // `net.connect` passes its arguments on as one array.
    const [first, second] = Array.isArray(args[0]) ? args[0] : args;
    const isOwn = isObject(first)
      ? isServed(first.port, first.host, first.path)
      : isServed(first, typeof second === "string" ? second : undefined, first);
    const socket = isObject(first) ? first.path : first;
    // Nobody answers at a socket that is not there.
    const isAbsent = typeof socket === "string" && socket.startsWith("/") && !lstatOf(socket);
    if (isAbsent) observer.noteRead("presence", socket);
    else if (!isOwn) observer.noteBlindSpot("peer");
  }
  wrapMethod(net.Server.prototype, "listen", before(noteListen));
  wrapMethod(net.Server.prototype, "close", before(noteClose));
  wrapMethod(net.Socket.prototype, "connect", before(noteConnect));
}
