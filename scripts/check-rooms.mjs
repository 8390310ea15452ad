// Keeps the rooms of src apart. It reads each file's syntax, so it also sees `require` and `import()`.
import fs from "node:fs";
import path from "node:path";
import { parseSync, visitorKeys } from "oxc-parser";

const BASE = ["system", "explain"];
const ENGINE = [...BASE, "inputs", "loader", "runner"];

/** What each room may import, beside itself. */
const ROOMS = {
  system: [],
  explain: ["system"],
  inputs: ["system"],
  panic: BASE,
  assert: [...BASE, "panic"],
  loader: [...BASE, "inputs"],
  runner: [...BASE, "inputs", "loader"],
  project: [...ENGINE, "assert"],
  worker: [...ENGINE, "panic", "assert"],
  api: [...ENGINE, "panic", "assert", "project", "worker"],
  dialects: [...ENGINE, "panic", "assert", "project", "worker", "api"],
  report: [...BASE, "runner"],
  coverage: [...ENGINE, "project"],
  workspace: [...ENGINE, "project", "dialects", "report", "coverage"],
  diagnose: [...BASE, "inputs", "runner", "project", "report", "workspace"],
  cli: [...BASE, "inputs", "runner", "project", "dialects", "report", "coverage", "workspace", "diagnose"],
};
ROOMS.entries = Object.keys(ROOMS);

/** The processes of a dialect. Code of one may only name the types of another. */
const PROCESSES = ["parent", "worker", "host"];
/** These hand out a `require` that loads the user's modules. */
const LOADS_USER_CODE = /\bconst require = /;

function* nodesIn(node) {
  yield node;
  for (const key of visitorKeys[node.type] ?? [])
    for (const child of [node[key]].flat()) if (child) yield* nodesIn(child);
}

function* requestsIn(file, text) {
  for (const node of nodesIn(parseSync(file, text).program)) {
    const isRequire = node.type === "CallExpression" && node.callee.name === "require";
    const source = isRequire ? node.arguments[0] : (node.source ?? (node.type === "TSImportType" && node.argument));
    if (!source || (isRequire && source.type !== "Literal" && LOADS_USER_CODE.test(text))) continue;
    const isType = node.importKind === "type" || node.exportKind === "type" || node.type === "TSImportType";
    yield { specifier: (source.literal ?? source).value, isType, line: text.slice(0, node.start).split("\n").length };
  }
}

function faultOf([room, part, process], [toRoom, toPart, toProcess], isType) {
  if (!ROOMS[room]) return `${room} is no room. Add it to scripts/check-rooms.mjs and to docs/architecture.md`;
  if (toRoom !== room && !ROOMS[room].includes(toRoom))
    return `${room} may not import ${toRoom}, only ${ROOMS[room].join(", ") || "itself"}`;
  if (toRoom !== "dialects" || toProcess === undefined || toPart === "shared") return undefined;
  const isTable = room === "dialects" && process === undefined;
  if (room !== "dialects" || (part !== toPart && !isTable))
    return "a dialect is only reached through the tables at the top of dialects. Put what two share in dialects/shared";
  if (PROCESSES.includes(process) && PROCESSES.includes(toProcess) && process !== toProcess && !isType)
    return `code of the ${process} may not import code of the ${toProcess}. Move what both need to the dialect's folder`;
}

function faultsIn(source) {
  const stepsTo = (file) => path.relative(source, file).split(path.sep);
  const files = fs.readdirSync(source, { recursive: true }).filter((name) => name.endsWith(".ts"));
  return files.flatMap((name) => {
    const file = path.join(source, name);
    return [...requestsIn(file, fs.readFileSync(file, "utf8"))].flatMap(({ specifier, isType, line }) => {
      const fault =
        typeof specifier !== "string"
          ? "a computed import escapes the types and this check. Use a table of literal ones"
          : specifier.startsWith(".") &&
            faultOf(stepsTo(file), stepsTo(path.resolve(path.dirname(file), specifier)), isType);
      return fault ? `${stepsTo(file).join("/")}:${line}: ${fault}.` : [];
    });
  });
}

const faults = faultsIn(process.argv[2] ?? path.join(import.meta.dirname, "../src"));
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
