// The HTML report in headless Chromium, used as a reader would.
import assert from "node:assert/strict";
import { after, afterEach, test } from "node:test";
import { pathToFileURL } from "node:url";
import { launchChromium } from "../support/chromium.mjs";
import {
  MARKED_UP,
  MARKUP,
  POLLUTED,
  REPORT_FLAGS,
  SHOP,
  withInterruptedReport,
  withReport,
} from "../support/html-report.mjs";
import { ON_POSIX, Project, assertShows } from "../support/project.mjs";

const NARROW = { viewport: { width: 360, height: 640 } };

const browser = await launchChromium();
const shop = await withReport(SHOP, ["--workers", "2"]);
const large = await withReport({
  "many.test.js": "for (let index = 1; index <= 20_000; index++) it(`case ${index}`, () => {});",
});

const LONG = "averylongnamewithoutanyplacetobreakit".repeat(3);
const awkward = await withReport(
  {
    [`${LONG}/cart.test.js`]: `import { assert } from "inquest";
it("returns -1 when missing", () => {});
it("accepts -v and --force", () => {});
it("greets", { tags: ["${LONG}"] }, () => {
  const [got, want] = ["שלום", "עולם"];
  assert(got === want);
});
let tries = 0;
it("is slow at first", { retry: 2, timeout: 100 }, () => ++tries < 3 && new Promise(() => {}));
describe("stock", () => {
  beforeAll(() => { throw new Error("no stock"); });
  it("counts", () => {});
});
it("sets", () => {});
it("sets", () => { globalThis.isSet = true; });
it("finds nothing set", () => expect(globalThis.isSet).toBe(undefined));`,
  },
  ["--diagnose"],
);

/** Errors, breaches of the page's policy, and requests for anything but the page. */
const complaints = [];

afterEach(async () => {
  await Promise.all(browser.contexts().map((context) => context.close()));
  assert.deepEqual(complaints.splice(0), []);
});
after(() => browser.close());

async function open(project, { hash = "", ...options } = {}) {
  const address = pathToFileURL(project.path("report.html")).href;
  const page = await browser.newPage(options);
  page.setDefaultTimeout(15_000);
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (message) => complaints.push(message.text()));
  page.on("request", (request) => request.url().startsWith(address) || complaints.push(request.url()));
  await page.goto(address + hash);
  return page;
}

async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

const listed = (page) => page.locator(".list .name").allTextContents();
const row = (page, name) => page.locator(".list").getByRole("option", { name });
const card = (page, name) => page.getByRole("region", { name, exact: true });
const shows = (page, name) => page.getByRole("heading", { level: 2, name, exact: true }).waitFor();
const background = (page) => page.evaluate(() => getComputedStyle(document.body).backgroundColor);

test("failures come first, then flaky tests, then the rest", async () => {
  const page = await open(shop);
  assert.deepEqual(await listed(page), [
    "cart › adds up",
    "cart › saves",
    "cart › loads",
    "broken.test.js failed to load",
    "cart › wobbles",
    "cart › starts empty",
    "cart › ships abroad",
    "cart › takes vouchers",
    "renders",
    "renders",
  ]);
});

test("the first failure is open, with its source, its marked difference and its output", async () => {
  const page = await open(shop);
  assertShows(await page.locator(".at-fault").innerText(), '> 10 |     expect({ total: 41, currency: "EUR" })');
  assert.deepEqual(await page.locator(".as-leftChange, .as-rightChange").allTextContents(), ["41", "42"]);
  assertShows(await card(page, "Output").innerText(), "summing");
});

test("a flaky test shows the attempt that failed", async () => {
  const page = await open(shop);
  await row(page, "wobbles").click();
  await shows(page, "wobbles");
  assertShows(await page.getByRole("main").innerText(), "passed on attempt 2", "Attempt 1", "expected 1 to be 2");
});

test("a failure leads to the others with its cause", async () => {
  const page = await open(shop);
  await row(page, "saves").click();
  await page.getByRole("link", { name: "List them" }).click();
  await page.locator(".scope").waitFor();
  assert.deepEqual(await listed(page), ["cart › saves", "cart › loads"]);
});

test("a diagnosis leads to the polluter", async () => {
  const page = await open(await withReport(POLLUTED, ["--diagnose"]));
  assertShows(await card(page, "Diagnosis").innerText(), "It passes alone", "SHOP_LOCALE");
  await card(page, "Diagnosis").getByRole("link").click();
  await shows(page, "switches to German");
});

for (const [query, names] of [
  ["ADDS cart", ["cart › adds up"]],
  ["cart › adds up", ["cart › adds up"]],
  ['"no database" -saves', ["cart › loads"]],
  ["chatter", ["cart › starts empty"]],
  ["@quick", ["cart › starts empty"]],
  ["broken.test", ["broken.test.js failed to load"]],
  ["(.*", []],
]) {
  test(`a search for ${query}`, async () => {
    const page = await open(shop);
    await page.getByRole("searchbox").fill(query);
    assert.deepEqual(await listed(page), names);
  });
}

test("the filters by state and by project combine", async () => {
  const page = await open(shop);
  await page.getByRole("combobox", { name: "Project" }).selectOption("web");
  await page.getByRole("button", { name: "Passed 2" }).click();
  assert.deepEqual(await listed(page), ["renders", "renders"]);
});

test("the address keeps the search and the open test", async () => {
  const page = await open(shop);
  await page.getByRole("searchbox").fill("database");
  await row(page, "loads").click();
  await shows(page, "loads");
  // The driver hears of a new address a moment after the page has it.
  await page.waitForURL(({ hash }) => hash.includes("database") && hash.includes("test="));
  const other = await open(shop, { hash: new URL(page.url()).hash });
  await shows(other, "loads");
  assert.deepEqual(await listed(other), ["cart › saves", "cart › loads"]);
});

test("the browser's back button returns to the test before", async () => {
  const page = await open(shop);
  await row(page, "loads").click();
  await shows(page, "loads");
  await page.goBack();
  await shows(page, "adds up");
});

test("a link to a test that has gone says so", async () => {
  const page = await open(shop, { hash: "#test=gone&state=%" });
  assertShows(await page.getByRole("main").innerText(), "does not hold the test");
});

test("the command to run a test again can be copied", async () => {
  const page = await open(shop, { permissions: ["clipboard-read", "clipboard-write"] });
  await card(page, "Run it again").getByRole("button").click();
  await page.getByRole("button", { name: "Copied" }).waitFor();
  assert.equal(await page.evaluate(() => navigator.clipboard.readText()), "inquest api/cart.test.js:8 --project=api");
});

test("keys step through the tests", async () => {
  const page = await open(shop);
  await press(page, "j", "ArrowDown", "j", "k");
  await shows(page, "loads");
});

test("keys are text in the search field, and Escape clears it", async () => {
  const page = await open(shop);
  await press(page, "/", ..."takes");
  assert.deepEqual(await listed(page), ["cart › takes vouchers"]);
  await press(page, "Escape");
  assert.equal((await listed(page)).length, 10);
});

test("a digit filters by state", async () => {
  const page = await open(shop);
  await press(page, "4");
  assert.deepEqual(await listed(page), ["cart › wobbles"]);
});

test("? lists the keys", async () => {
  const page = await open(shop);
  await press(page, "?");
  assertShows(await page.getByRole("dialog").innerText(), "Next test");
});

test("a bar of the timeline leads to its file's tests", async () => {
  const page = await open(shop, { hash: "#view=overview" });
  assert.equal(await page.locator(".lane .bar").count(), 3);
  await card(page, "Timeline").getByRole("link", { name: "web/page.test.js" }).dispatchEvent("click");
  await shows(page, "renders");
  assert.deepEqual(await listed(page), ["renders", "renders"]);
});

test("a report that records no workers says so in place of the timeline", async () => {
  const project = new Project(SHOP);
  const { events } = await project.run();
  const withoutWorkers = (key, value) => (key === "execution" ? undefined : value);
  project.write({ "old.json": JSON.stringify({ format: "inquest-report", version: 1, events }, withoutWorkers) });
  await project.start(["merge", "old.json", ...REPORT_FLAGS]).ended;
  const page = await open(project, { hash: "#view=overview" });
  assertShows(await card(page, "Timeline").innerText(), "does not record which worker");
});

test("the theme follows the system until it is switched, and the choice is kept", async () => {
  const [light, dark] = [await open(shop, { colorScheme: "light" }), await open(shop, { colorScheme: "dark" })];
  assert.notEqual(await background(light), await background(dark));
  await press(light, "t");
  await light.reload();
  assert.equal(await background(light), await background(dark));
});

test("a narrow screen shows the list or a test, and neither is wider than it", async () => {
  const page = await open(shop, NARROW);
  const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  assert.deepEqual([await page.getByRole("main").isVisible(), await overflow()], [false, 0]);
  await row(page, "adds up").click();
  await shows(page, "adds up");
  assert.deepEqual([await page.getByRole("listbox").isVisible(), await overflow()], [false, 0]);
});

test("a narrow screen comes back to the same place in the list", async () => {
  const page = await open(large, NARROW);
  await press(page, "End");
  await page.getByRole("link", { name: "‹ Tests" }).click();
  await row(page, "case 20000").waitFor();
});

test("of 20,000 tests, only the rows in sight exist", async () => {
  const page = await open(large);
  await page.getByRole("listbox").evaluate((list) => (list.scrollTop = list.scrollHeight));
  await row(page, "case 20000").waitFor();
  assert((await listed(page)).length < 100);
});

test("users' text stays text", async () => {
  const page = await open(await withReport(MARKED_UP));
  await shows(page, MARKUP);
  assertShows(await card(page, "Output").innerText(), MARKUP);
  assertShows(await page.locator(".trail").innerText(), `${MARKUP}a&amp;b.test.js`);
  assert.equal(await page.locator("img").count(), 0);
});

test("an empty run says that no tests were found", async () => {
  const page = await open(await withReport(POLLUTED, ["--name", "nothing"]));
  assertShows(await page.getByRole("banner").innerText(), "No tests were found");
});

test("an interrupted run says that it is incomplete", ON_POSIX, async () => {
  const page = await open(await withInterruptedReport());
  assertShows(await page.getByRole("banner").innerText(), "results are incomplete", "Unfinished files: 1");
});

test("without scripts, the counts and the failures can still be read", async () => {
  const page = await open(shop, { javaScriptEnabled: false });
  assertShows(await page.locator("body").innerText(), "1 error, 3 failed, 1 flaky", "cart › adds up", "total: 41");
});

for (const [query, name] of [
  ["returns -1 when missing", "returns -1 when missing"],
  ["accepts -v and", "accepts -v and --force"],
  ["--force", "accepts -v and --force"],
  ["cart.test.js:4", "greets"],
  ["cart.test.js:6", "greets"],
])
  test(`a search for ${query} finds one test`, async () => {
    const page = await open(awkward);
    await page.getByRole("searchbox").fill(query);
    assert.deepEqual(await listed(page), [name]);
  });

test("Back undoes Enter, a filter and a whole search, one by one", async () => {
  const page = await open(shop);
  const before = await listed(page);
  await page.getByRole("searchbox").pressSequentially("cart");
  await page.getByRole("button", { name: /Flaky/ }).click();
  await page.locator(".list").press("Enter");
  for (const hash of ["#query=cart&state=flaky", "#query=cart", ""]) {
    await page.goBack();
    assert.equal(new URL(page.url()).hash, hash);
  }
  await row(page, "renders").first().waitFor();
  assert.deepEqual(await listed(page), before);
});

test("right-to-left values keep their sides", async () => {
  const page = await open(awkward, { hash: "#query=greets" });
  const line = page.locator(".line", { hasText: /שלום.* === .*עולם/ }).first();
  const [got, want] = await Promise.all(
    ["שלום", "עולם"].map((text) => line.getByText(text, { exact: true }).boundingBox()),
  );
  assert(got.x < want.x);
});

test("a test that passed after two timeouts is the slowest", async () => {
  const page = await open(awkward, { hash: "#view=overview" });
  assertShows(await card(page, "Slowest tests").getByRole("link").first().innerText(), "is slow at first");
});

test("a polluter is told from its namesake, and its command can be copied", async () => {
  const page = await open(awkward, { hash: "#query=nothing", permissions: ["clipboard-read", "clipboard-write"] });
  await page.getByRole("button", { name: "Copy the command" }).click();
  assertShows(await page.evaluate(() => navigator.clipboard.readText()), "sets #2");
  assert.match(await card(page, "Diagnosis").getByRole("link").getAttribute("href"), /-2$/);
});

test("a test that beforeAll failed leads to the hook's error", async () => {
  const page = await open(awkward, { hash: "#query=counts" });
  assertShows(await card(page, "What kept it from running").innerText(), "no stock");
  await card(page, "What kept it from running").getByRole("link").click();
  await shows(page, "beforeAll hook");
});

test("on a phone nothing is cut or pushed aside, and targets have 24 px", async () => {
  const page = await open(awkward, NARROW);
  const faults = () =>
    [...document.querySelectorAll("html, .pane, .pane .label, a:not(.bar), button, input, summary")]
      .filter((each) => each.checkVisibility())
      .filter(
        (each) =>
          each.scrollWidth > each.clientWidth + 1 ||
          (!each.matches(".label") && each.getBoundingClientRect().height < 24),
      )
      .map((each) => each.outerHTML.slice(0, 100));
  assert.deepEqual(await page.evaluate(faults), []);
  await row(page, "greets").click();
  await shows(page, "greets");
  assert.deepEqual(await page.evaluate(faults), []);
  await page.getByRole("link", { name: "Overview" }).click();
  await shows(page, "Overview");
  assert.deepEqual(await page.evaluate(faults), []);
});
