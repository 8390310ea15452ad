// Keyboard shortcuts, and the dialog that lists them.
import { button, element } from "./dom.ts";

export interface Shortcut {
  /** As `KeyboardEvent.key` names them. */
  keys: string[];
  /** How the keys are listed. */
  label: string;
  purpose: string;
  run(key: string): void;
}

const WHILE_SEARCHING = new Set(["ArrowDown", "ArrowUp", "Enter", "Escape"]);
const NATIVE_KEYS = /^(?:Arrow|Home$|End$|Enter$)/;

function isMeantForPage({ key, target, ctrlKey, metaKey, altKey, isComposing }: KeyboardEvent): boolean {
  if (ctrlKey || metaKey || altKey || isComposing || !(target instanceof Element)) return false;
  if (target.closest("dialog, select")) return false;
  if (target.closest("input")) return WHILE_SEARCHING.has(key);
  // These scroll the open test, or press what has the focus.
  if (NATIVE_KEYS.test(key)) return target === document.body || target.closest(".list") !== null;
  return true;
}

export function listenFor(shortcuts: Shortcut[]): void {
  addEventListener("keydown", (event) => {
    const shortcut = shortcuts.find(({ keys }) => keys.includes(event.key));
    if (!shortcut || !isMeantForPage(event)) return;
    event.preventDefault();
    shortcut.run(event.key);
  });
}

export function helpDialog(shortcuts: Shortcut[]): HTMLDialogElement {
  const dialog = element(
    "dialog",
    { "aria-label": "Keyboard shortcuts" },
    element("h2", {}, "Keyboard shortcuts"),
    element(
      "dl",
      {},
      shortcuts.map(({ label, purpose }) => [
        element(
          "dt",
          {},
          label.split(" ").map((key) => element("kbd", {}, key)),
        ),
        element("dd", {}, purpose),
      ]),
    ),
    element("p", { class: "quiet" }, 'Search takes -excluded words, "a phrase" and @tag.'),
    button({}, () => dialog.close(), "Close"),
  );
  return dialog;
}
