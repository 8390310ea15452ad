// What the state of the file adds to a failure.
import { type Section, textSection } from "../../explain/failure.ts";
import { messageOf, peek } from "../../system/values.ts";
import type { FileContext } from "./file-context.ts";
import { lateMocksOf } from "./late-mocks.ts";

const MISSING_DOM = /^(?:document|window|localStorage|HTMLElement|Element|DOMParser|customElements) is not defined$/;

export const LATE_HANDLER = textSection(
  "The promise got its handler too late: when it was rejected, nothing was waiting for it yet. Attach the await, catch() or assertion before anything else is awaited, and join promises that run together with Promise.all().",
  "note",
);

function missingDom({ settings, globalObject }: FileContext, thrown: unknown): string[] {
  if (peek(thrown, "name") !== "ReferenceError" || !MISSING_DOM.test(messageOf(thrown))) return [];
  const setting = settings.dialect === "jest" ? "testEnvironment" : "environment";
  return "document" in globalObject
    ? []
    : [
        `This file runs without a DOM. To give it one, install jsdom or happy-dom, and name it in the setting "${setting}".`,
      ];
}

export const remarksOn = (file: FileContext, thrown: unknown): Section[] =>
  [...missingDom(file, thrown), ...lateMocksOf(file)].map((text) => textSection(text, "note"));
