import { assert, equal, test } from "inquest";

const rows = (changed: number) => Array.from({ length: 500 }, (_, id) => ({ id, tags: ["new"], price: id === changed ? 0 : 9 }));

test("deep in a big value", () => {
  assert(equal({ rows: rows(-1) }, { rows: rows(321) }));
});

test("lines of text", () => {
  const letter = (ending: string) => `Dear Ada,\n\nthe engine is ready.${ending}\n\nCharles`;
  assert(letter(" ") === letter(""));
});

test("a long line", () => {
  const padding = "-".repeat(2000);
  assert(`${padding} left ${padding}` === `${padding} right ${padding}`);
});

test("look-alike characters", () => {
  const typed = "p\u0430ssword";
  assert(typed === "password");
});

test("bytes", () => {
  const [sent, received] = [Buffer.alloc(256), Buffer.alloc(256)];
  received[0x83] = 0xff;
  assert(equal(sent, received));
});

test("values that print alike", () => {
  const [mine, yours] = [[1], [1]];
  assert(mine === yours);
});

test("maps and sets", () => {
  const stock = (sizes: string[]) => new Map([["shirt", new Set(sizes)], ["sock", new Set(["M"])]]);
  assert(equal(stock(["S", "M"]), stock(["M", "L"])));
});
