// Projects for the tests of the HTML report, with and without a browser.
import { Project, until } from "./project.mjs";

export const MARKUP = "</script><!--<script><img src=x onerror=document.title=1>";

export const SHOP = {
  "inquest.config.json": JSON.stringify({
    projects: [
      { name: "api", include: ["api/*.test.js"] },
      { name: "web", include: ["web/*.test.js"] },
    ],
  }),
  "api/cart.test.js": `
let tries = 0;
function connect() {
  throw new Error("no database");
}
describe("cart", () => {
  it("starts empty", { tags: ["quick"] }, () => console.log("chatter"));
  it("adds up", () => {
    console.error("summing");
    expect({ total: 41, currency: "EUR" }).toEqual({ total: 42, currency: "EUR" });
  });
  it("wobbles", { retry: 1 }, () => expect(++tries).toBe(2));
  it("saves", () => connect());
  it("loads", () => connect());
  it.skip("ships abroad", () => {});
  it.todo("takes vouchers");
});`,
  "web/broken.test.js": 'throw new Error("no load");',
  "web/page.test.js": `
it("renders", () => new Promise((resolve) => setTimeout(resolve, 20)));
it("renders", () => {});`,
};

export const POLLUTED = {
  "locale.test.js": `
it("switches to German", () => {
  process.env.SHOP_LOCALE = "de";
});
it("defaults to English", () => {
  expect(process.env.SHOP_LOCALE ?? "en").toBe("en");
});`,
};

/** Markup in every place where a user's text reaches the page. */
export const MARKED_UP = {
  "inquest.config.json": JSON.stringify({ projects: [{ name: MARKUP, include: ["*.test.js"] }] }),
  "a&amp;b.test.js": `
const markup = ${JSON.stringify(MARKUP)};
describe(markup, () => {
  it(markup, () => {
    console.log(markup + "\\bdforged");
    expect(markup).toBe("${MARKUP}!");
  });
});`,
};

export const REPORT_FLAGS = ["--reporter", "html=report.html"];

export async function withReport(files, args = []) {
  const project = new Project(files);
  await project.start([...REPORT_FLAGS, ...args]).ended;
  return project;
}

export async function withInterruptedReport() {
  const project = new Project({
    "slow.test.js": `
import fs from "node:fs";
it("waits", { timeout: 60_000 }, () => {
  fs.writeFileSync("started", "");
  return new Promise((resolve) => setTimeout(resolve, 60_000));
});`,
  });
  const running = project.start(REPORT_FLAGS);
  await until(() => project.has("started"));
  running.child.kill("SIGINT");
  await running.ended;
  return project;
}
