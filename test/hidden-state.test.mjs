import { test } from "node:test";
import { Project, assertNamedVerdicts, assertShows, reportOf } from "./support/project.mjs";

const HEADER = `import { assert, equal, test } from "inquest";
import crypto from "node:crypto";

class Sealed {
  #value;
  constructor(value) {
    this.#value = value;
  }
}
class Labelled extends Sealed {
  label = "same";
}
const amounts = new WeakMap();
class Amount {
  constructor(cents) {
    amounts.set(this, cents);
  }
  get cents() {
    return amounts.get(this);
  }
  get doubled() {
    return new Amount(this.cents + this.cents);
  }
}
class Stateless {
  run() {}
}
const form = (value) => {
  const data = new FormData();
  data.set("field", value);
  return data;
};
const html = (markup) => Object.assign(document.createElement("div"), { innerHTML: markup });
`;

/** Each is an expression of `x`, and is equal exactly when `x` is. */
const READABLE = [
  "new Sealed(x)",
  "new Labelled({ list: [x] })",
  "new Amount(x)",
  "new Blob([x, '-', x])",
  "new File(['text'], x, { lastModified: 0 })",
  "form(x)",
  "new Request('http://localhost/' + x)",
  "new Intl.NumberFormat(x)",
  "new Intl.Locale(x)",
  "crypto.createSecretKey(Buffer.from(x))",
  "await crypto.subtle.importKey('raw', Buffer.from(x), { name: 'HMAC', hash: 'SHA-256' }, false, ['sign'])",
];
const UNREADABLE = [
  "[x].values()",
  "(function* () { yield x; })()",
  "new Response(x)",
  "crypto.createHash('sha1').update(x)",
];
const NODES = [
  "Object.assign(document.createElement('input'), { value: x })",
  "html(x)",
  "html(x).firstChild",
  "html(x).childNodes",
  "document.createComment(x)",
  "new Blob([x])",
];

const comparing = (name, source, other) => `test(${JSON.stringify(name)}, async () => {
  const make = async (x) => ${source};
  assert(equal(await make("de"), await make("${other}")));
});`;

const differing = (source) => comparing(`fails: ${source}`, source, "fr");
const alike = (source) => comparing(source, source, "de");

test("equal sees the state that properties do not show", async () => {
  const tests = [...[...READABLE, ...UNREADABLE].map(differing), ...[...READABLE, "new Stateless()"].map(alike)];
  const result = await new Project({ "a.test.js": HEADER + tests.join("\n") }).run();
  assertNamedVerdicts(result, tests.length);
  assertShows(reportOf(result, "fails: new Sealed"), "#value: 'de'", "#value: 'fr'");
  assertShows(reportOf(result, "fails: new Blob"), "'de-de'", "'fr-fr'");
  assertShows(reportOf(result, "fails: [x].values"), "equals only itself");
});

for (const environment of ["jsdom", "happy-dom"]) {
  test(`equal compares the nodes of ${environment} by their markup`, async () => {
    const tests = [...NODES.map(differing), ...NODES.map(alike)];
    tests.push(
      'test("fails: toEqual", () => expect(html("<p>one</p><p>two</p>")).toEqual(html("<p>one</p><p>2</p>")));',
    );
    const project = new Project({ "a.test.js": HEADER + tests.join("\n") }).link(environment);
    const result = await project.run(["--environment", environment]);
    assertNamedVerdicts(result, tests.length);
    assertShows(result.output, "<div>de</div>", "<div>fr</div>", "controls hold [ 'de' ]");
    assertShows(reportOf(result, "fails: toEqual"), "(actual, expected)");
  });
}

test("events and styles of jsdom are compared by what they hold", async () => {
  const project = new Project({
    "a.test.js": `import { assert, equal, test } from "inquest";
      const styleOf = (cssText) => Object.assign(document.createElement("b").style, { cssText });
      test("fails for other events", () => assert(equal(new Event("open"), new Event("close"))));
      test("fails for other styles", () => assert(equal(styleOf("color: red"), styleOf("color: blue"))));
      test("passes for the same style", () => assert(equal(styleOf("color: red"), styleOf("color: red"))));`,
  });
  assertNamedVerdicts(await project.link("jsdom").run(["--environment", "jsdom"]), 3);
});
