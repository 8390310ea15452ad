const assert = require("assert");
const { fact, names, major } = require("../notes.cjs");

describe("rules", function () {
  const suite = this;
  const order = [];
  for (const name of ["a", "b"]) {
    beforeEach(() => void order.push(name));
    afterEach(() => void order.push(`after ${name}`));
  }

  it("lists the API", function () {
    const lists = { mocha: require("mocha"), it, describe, this: this, suite, test: this.test };
    for (const [list, owner] of Object.entries(lists)) names(list, owner);
  });
  it("has hooks in order", () => fact("order of hooks", () => order));
  it("fails", () => assert.equal(1, 2));
  it("is pending");
  it("skips itself", function () {
    this.skip();
  });
  it("takes done", (done) => void setImmediate(done));
  it("takes done and returns a promise", async (done) => void setImmediate(done));
  it("knows its settings", function () {
    fact("timeout", () => this.timeout());
    fact("required by mocha.opts", () => global.fromOpts);
    fact("titles", () => [this.test.title, this.test.fullTitle(), this.test.titlePath(), this.test.parent.title]);
  });
  it("runs a suite of its own", async () => {
    const Mocha = major < 12 ? require("mocha") : require("mocha").Mocha;
    const inner = new Mocha({ reporter: require("mocha").reporters.Base }).addFile(require.resolve("../inner.js"));
    const failures = await new Promise((resolve) => inner.run(resolve));
    fact("an inner run", () => [failures, require("mocha").Runner.constants.EVENT_TEST_PASS]);
  });
  it("turns off its timeout", function () {
    if (major < 8) this.enableTimeouts(false);
  });
  let tries = 0;
  it("is tried again", function () {
    this.retries(1);
    assert.equal(++tries, 2);
  });
});
