// What the classes of the platform hold, each read in its own way.
import type { KeyObject } from "node:crypto";
import { boot } from "../system/bundles.ts";
import { peek } from "../system/values.ts";

export type State = Record<string, unknown>;

/** Gives nothing where the state is out of reach. */
type Reader = (value: any) => State | undefined;

export const tagOf = (value: object): string => Object.prototype.toString.call(value).slice(8, -1);

export const isDomNode = (value: object): boolean =>
  typeof peek(value, "isEqualNode") === "function" && typeof peek(value, "nodeType") === "number";

export function markupOf(node: object): string {
  const [html, name, text] = [peek(node, "outerHTML"), peek(node, "nodeName"), peek(node, "nodeValue")];
  if (typeof html === "string") return html;
  if (name === "#text") return String(text);
  if (name === "#comment") return `<!--${text}-->`;
  if (typeof text === "string") return `${name}="${text}"`;
  return Array.from((peek(node, "childNodes") ?? []) as object[], markupOf).join("") || `<${name}>`;
}

/** What has been typed into a node's controls, which markup does not show. */
export function inputsOf(node: object): unknown[] {
  const controls = [
    node,
    ...((node as { querySelectorAll?(selector: string): object[] }).querySelectorAll?.("input,textarea,select") ?? []),
  ];
  return controls
    .filter((control) => /^(?:INPUT|TEXTAREA|SELECT)$/.test(String(peek(control, "nodeName"))))
    .map((control) =>
      /^(?:checkbox|radio)$/.test(String(peek(control, "type"))) ? peek(control, "checked") : peek(control, "value"),
    );
}

type Pull = (receive: (status: number, chunk?: ArrayBuffer) => void) => void;

/** Node hands over the chunks of a blob in memory at once, and those of a file later, which is too late. */
function pullBytes(reader: { pull: Pull }, size: number): Buffer {
  const chunks: Buffer[] = [];
  let [length, hasAnswered] = [0, true];
  while (length < size && hasAnswered) {
    hasAnswered = false;
    reader.pull((status, chunk) => {
      hasAnswered = status > 0;
      if (chunk) length += chunks[chunks.push(Buffer.from(chunk)) - 1]!.length;
    });
  }
  return Buffer.concat(chunks);
}

/** Every public way to read a blob is asynchronous. Node, jsdom and happy-dom each keep the bytes under a symbol. */
function bytesOfBlob(blob: Blob): Buffer | undefined {
  for (const key of Object.getOwnPropertySymbols(blob)) {
    const held: any = peek(blob, key);
    const bytes = held?.getReader ? pullBytes(held.getReader(), blob.size) : (held?._buffer ?? held?._bytes ?? held);
    if (ArrayBuffer.isView(bytes) && bytes.byteLength === blob.size)
      return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }
  return undefined;
}

const pick = (value: object, names: string): State =>
  Object.fromEntries(names.split(" ").map((name) => [name, peek(value, name)]));

const readBlob =
  (names: string): Reader =>
  (blob: Blob) => {
    const bytes = bytesOfBlob(blob);
    const text = bytes?.toString();
    return bytes && { ...pick(blob, names), content: text!.includes("\ufffd") ? bytes : text };
  };

/** A key is known by a digest, which keeps secrets out of reports. */
function readKey(key: KeyObject): State {
  const { createHash } = boot.requireOwn<typeof import("node:crypto")>("node:crypto");
  const material =
    key.type === "secret"
      ? key.export()
      : key.export({ format: "der", type: key.type === "public" ? "spki" : "pkcs8" });
  return { type: key.type, sha256: createHash("sha256").update(material).digest("hex") };
}

const readText: Reader = (value) => ({ text: String(value) });
const readEntries: Reader = (value) => ({ entries: [...value] });

const READERS: Record<string, Reader> = {
  URL: readText,
  URLSearchParams: readText,
  Headers: readEntries,
  FormData: readEntries,
  NodeList: readEntries,
  HTMLCollection: readEntries,
  DOMTokenList: readEntries,
  Blob: readBlob("type"),
  File: readBlob("name type lastModified"),
  Request: (request) => pick(request, "method url headers body mode credentials cache redirect referrer integrity"),
  Response: (response) => pick(response, "status statusText type url redirected headers body"),
  WeakRef: (reference) => ({ target: reference.deref() }),
  KeyObject: readKey,
  CryptoKey: (key) => ({
    ...pick(key, "algorithm extractable usages"),
    ...readKey(boot.requireOwn<typeof import("node:crypto")>("node:crypto").KeyObject.from(key)),
  }),
  "Intl.Locale": readText,
};

/** Looking at these would use them up, or wait. */
const UNREADABLE =
  /(?:Iterator|Iterator Helper|Generator|^(?:Readable|Writable|Transform)Stream|^Promise|^Weak(?:Map|Set))$/;

export const isUnreadable = (value: object): boolean => UNREADABLE.test(tagOf(value));

export function platformReaderFor(value: object): Reader | undefined {
  const tag = tagOf(value);
  if (Object.hasOwn(READERS, tag)) return READERS[tag];
  if (isUnreadable(value)) return () => undefined;
  if (tag.startsWith("Intl.")) return (formatter) => formatter.resolvedOptions();
  return tag.startsWith("Temporal.") ? readText : undefined;
}
