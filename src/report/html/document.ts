// The one file: data, script and styles, under a policy that allows nothing else.
import { createHash } from "node:crypto";
import { inBatches } from "../../system/pieces.ts";
import { counted, grouped } from "../../system/words.ts";
import { titleOf } from "../cases.ts";
import { jsonPieces } from "../json-text.ts";
import { DATA_ELEMENT_ID, HEADLINES, type Report, STATES, textOf } from "./model.ts";
import { withoutStyles } from "./styled-text.ts";

export interface Assets {
  script: string;
  styles: string;
}

const MAX_PLAIN_FAILURES = 50;

const escape = (text: string): string => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** Without a "<", nothing in the data can end its element. */
export const asScriptData = (json: string): string => json.replaceAll("<", "\\u003c");

const hashOf = (text: string): string => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

const policyFor = ({ script, styles }: Assets): string =>
  [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(styles)}`,
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ].join("; ");

function iconFor({ outcome }: Report): string {
  const color = outcome === "passed" ? "#1a7f37" : "#cf222e";
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2"><circle cx="1" cy="1" r="1" fill="${color}"/></svg>`;
  return `data:image/svg+xml,${encodeURIComponent(svg)}`;
}

/** For viewers that run no scripts, as Jenkins by default. */
function plainText(report: Report): string {
  const { entries, files, causes } = report;
  const counts = STATES.flatMap((state) => {
    const count = entries.filter((entry) => entry.state === state).length;
    return count === 0 ? [] : state === "error" ? counted(count, "error") : `${grouped(count)} ${state}`;
  });
  const failures = causes.slice(0, MAX_PLAIN_FAILURES).flatMap(([first, ...others]) => {
    const { file, names, failure, diagnosis, output } = entries[first!]!;
    const { name, project } = files[file]!;
    const sharers = others.length > 0 ? ` (and ${grouped(others.length)} more in the same way)` : "";
    return [
      `FAIL ${titleOf({ file: name, project, names })}${sharers}`,
      ...[failure, output, diagnosis].flatMap((id) => (id === undefined ? [] : withoutStyles(textOf(report, id)))),
    ];
  });
  const rest = causes.length - MAX_PLAIN_FAILURES;
  return [counts.join(", "), ...failures, ...(rest > 0 ? [`… ${counted(rest, "more failure")}`] : [])].join("\n\n");
}

export function* renderDocument(report: Report, assets: Assets): Generator<string> {
  const title = escape(`${HEADLINES[report.outcome]} · ${report.title}`);
  yield `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policyFor(assets)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · Inquest</title>
<link rel="icon" href="${iconFor(report)}">
<style>${assets.styles}</style>
</head>
<body>
<script type="application/json" id="${DATA_ELEMENT_ID}">`;
  for (const batch of inBatches(jsonPieces(report, 2))) yield asScriptData(batch);
  yield `</script>
<script>${assets.script}</script>
<div class="without-script">
<h1>${title}</h1>
<p>Scripts are off here, so this is a summary. Download the file and open it for the whole report.</p>
<pre>${escape(plainText(report))}</pre>
</div>
</body>
</html>
`;
}
