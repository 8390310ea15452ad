// Follows the responses of the process's HTTP servers: a request that is never answered is a common way to hang.
import type * as Channels from "node:diagnostics_channel";
import type { IncomingMessage, ServerResponse } from "node:http";
import { boot } from "../../system/bundles.ts";

const CHANNEL = "http.server.request.start";
const MAX_SHOWN = 3;

export class ResponseWatcher {
  readonly #channels = boot.requireOwn<typeof Channels>("node:diagnostics_channel");
  /** With the request as it came, since routers rewrite it. */
  readonly #responses = new Map<ServerResponse, string>();

  readonly #onRequest = (message: unknown): void => {
    const { request, response } = message as { request: IncomingMessage; response: ServerResponse };
    this.#responses.set(response, `${request.method} ${request.url}`);
  };

  constructor() {
    this.#channels.subscribe(CHANNEL, this.#onRequest);
  }

  get unended(): string[] {
    const open = [...this.#responses].filter(([response]) => !response.writableEnded && !response.destroyed);
    return [...new Set(open.map(([, request]) => request))].slice(-MAX_SHOWN);
  }

  close(): void {
    this.#channels.unsubscribe(CHANNEL, this.#onRequest);
  }
}
