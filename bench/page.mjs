// How long the HTML report of 20,000 tests takes to open: from navigation to the first frame that shows it.
import fs from "node:fs";
import { pathToFileURL } from "node:url";
import { launchChromium } from "../test/support/chromium.mjs";
import { withReport } from "../test/support/html-report.mjs";

const FILES = 400;
const TESTS_PER_FILE = 50;
const OPENINGS = 5;

const sourceOf = (file, failing) => `
describe("module ${file}", () => {
  for (let id = 0; id < ${TESTS_PER_FILE}; id++)
    it("handles case " + id, () => {
      const order = { id, file: ${file}, customer: "Ada Lovelace", isPaid: true };
      expect(order).toEqual({ ...order, isPaid: id >= ${failing} });
    });
});`;

async function timeToOpen(browser, file) {
  const page = await browser.newPage();
  await page.goto(pathToFileURL(file).href);
  const ms = await page.evaluate(
    () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(() => resolve(performance.now())))),
  );
  await page.close();
  return Math.round(ms);
}

const browser = await launchChromium();
for (const failing of [0, 10, TESTS_PER_FILE]) {
  const files = Array.from({ length: FILES }, (_, file) => [`module-${file}.test.js`, sourceOf(file, failing)]);
  const file = (await withReport(Object.fromEntries(files))).path("report.html");
  const times = [];
  while (times.length < OPENINGS) times.push(await timeToOpen(browser, file));
  const median = times.toSorted((a, b) => a - b)[Math.floor(OPENINGS / 2)];
  const megabytes = (fs.statSync(file).size / 1e6).toFixed(1);
  console.log(`${failing * FILES} failures, ${megabytes} MB: ${median} ms (${times.join(", ")})`);
}
await browser.close();
