import { panic, test } from "inquest";

function load(): never {
  throw new Error("cannot load the settings", { cause: new SyntaxError("unexpected end of input") });
}

test("a throw, with its cause and its output", () => {
  console.log("reading settings.json");
  load();
});

test("no panic", { panics: true }, () => 6 * 7);

test("another panic", { panics: RangeError }, () => panic("disk full"));

test("a stray error", () => {
  setTimeout(() => { throw new Error("too late"); }, 20);
});

test("a timeout", { timeout: 50 }, () => new Promise(() => {}));

test("an exit", () => process.exit(0));
