// Makes the manual's gallery and the README's picture from real runs. Run it to rewrite them; a test pins them.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

const CHECKOUT = path.join(import.meta.dirname, "..");
const SECTIONS = {
  first: "Two failures in one test",
  expressions: "Expressions",
  diffs: "Diffs",
  matchers: "Matchers",
  causes: "The value at fault",
  mistakes: "Assertions that cannot fail",
  libraries: "Other assertion libraries",
  errors: "Throws, panics and stray errors",
};
const COLORS = { 31: "#ff7b72", 32: "#7ee787", 33: "#e3b341", 36: "#56d4dd" };
const [INK, PAPER] = ["#e6edf3", "#161b22"];
const [CELL, LINE, MARGIN] = [8.4, 19, 16];

/** The failures of each file, without the times that vary. */
function reports(colorFlag) {
  const { ASSERT2: _format, INQUEST_BACKTRACE: _backtrace, GITHUB_ACTIONS: _github, ...env } = process.env;
  const command = [path.join(CHECKOUT, "bin/inquest.js"), colorFlag];
  const { stdout } = spawnSync(process.execPath, command, {
    cwd: path.join(CHECKOUT, "examples/gallery"),
    env,
    encoding: "utf8",
  });
  const failures = stdout.match(/^\S*FAIL[^]*?rerun:.*\n/gm);
  return Object.fromEntries(
    Object.keys(SECTIONS).map((name) => [
      name,
      failures.filter((text) => text.includes(`${name}.test.ts ›`)).join("\n"),
    ]),
  );
}

function drawLine(line, y) {
  const on = new Set();
  const ENDS = { 22: [1, 2], 27: [7], 39: Object.keys(COLORS).map(Number) };
  let column = 0;
  return line.split(/\x1b\[(\d+)m/).flatMap((part, index) => {
    if (index % 2 === 1) {
      for (const code of ENDS[part] ?? []) on.delete(code);
      return (on.add(Number(part)), []);
    }
    const [text, start] = [part.trim(), column + part.search(/\S/)];
    column += part.length;
    if (text === "") return [];
    const [x, width] = [(MARGIN + start * CELL).toFixed(1), (text.length * CELL).toFixed(1)];
    const color = COLORS[[...on].find((code) => COLORS[code])] ?? INK;
    const style = `fill="${on.has(7) ? PAPER : color}"${on.has(1) ? ' font-weight="bold"' : ""}${on.has(2) ? ' opacity="0.6"' : ""}`;
    const highlight = on.has(7)
      ? `<rect x="${x}" y="${y - 14}" width="${width}" height="${LINE}" fill="${color}"/>`
      : "";
    return `${highlight}<text x="${x}" y="${y}" textLength="${width}" ${style}>${text.replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</text>\n`;
  });
}

function picture(report) {
  const lines = report.trimEnd().split("\n");
  const size = `width="${Math.round(MARGIN * 2 + 72 * CELL)}" height="${MARGIN * 2 + lines.length * LINE}"`;
  const text = lines.flatMap((line, index) => drawLine(line, MARGIN + 14 + index * LINE)).join("");
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace" font-size="14" xml:space="preserve">\n<rect ${size} rx="8" fill="${PAPER}"/>\n${text}</svg>\n`;
}

export function galleryFiles() {
  const [plain, colored] = [reports("--no-color"), reports("--color")];
  const sections = Object.entries(SECTIONS).map(([name, title]) => `## ${title}\n\n\`\`\`text\n${plain[name]}\`\`\`\n`);
  const introduction =
    "What Inquest prints for [`examples/gallery`](../examples/gallery), without colour. `npm run gallery` shows it in your terminal.\n\n![The first failure, in colour](failure.svg)\n";
  return {
    "docs/gallery.md": ["# Gallery\n", introduction, ...sections].join("\n"),
    "docs/failure.svg": picture(colored.first),
    "test/golden/gallery-colored.txt": Object.values(colored).join("\n").replaceAll("\x1b", "␛"),
  };
}

if (process.argv[1] === import.meta.filename) {
  for (const [name, text] of Object.entries(galleryFiles())) fs.writeFileSync(path.join(CHECKOUT, name), text);
}
