// The ways in which generated code writes, moves and removes files. `file` and `folder` are variables of that code.
const inEachForm = (name, args) => [
  `fs.${name}Sync(${args})`,
  `await fs.promises.${name}(${args})`,
  `await promisify(fs.${name})(${args})`,
];
const RECURSIVE = "{ recursive: true, force: true }";
const REMOVE = '"require(`fs`).rmSync(process.argv.at(-1), { recursive: true })"';

const THROUGH_FS = [
  ["writeFile", 'file, "written"'],
  ["appendFile", 'file, "more"'],
  ["truncate", "file, 1"],
  ["chmod", "file, 0o600"],
  ["utimes", "file, 1, 1"],
  ["unlink", "file"],
  ["rm", `folder, ${RECURSIVE}`],
  ["rmdir", 'folder + "/empty"'],
  ["mkdir", 'folder + "/made/deep", { recursive: true }'],
  ["rename", 'file, folder + "/moved"'],
  ["rename", 'folder, folder + ".previous"'],
  ["copyFile", '"package.json", file'],
  ["cp", `"template", folder, ${RECURSIVE}`],
  ["link", 'file, folder + "/hard"'],
  ["symlink", '"keep.txt", folder + "/soft"'],
].flatMap(([name, args]) => inEachForm(name, args));

const THROUGH_HANDLES = [
  '{ const fd = fs.openSync(file, "r+"); fs.writeSync(fd, "X"); fs.ftruncateSync(fd, 2); fs.closeSync(fd); }',
  '{ const handle = await fs.promises.open(file, "w"); await handle.writev([Buffer.from("X")]); await handle.close(); }',
  'await pipeline(["streamed"], fs.createWriteStream(file))',
  '{ const made = fs.mkdtempSync(folder + "/t"); fs.renameSync(file, made + "/x"); fs.rmSync(made, { recursive: true }); }',
  'fs.writeFileSync(pathToFileURL(file), "by URL")',
  "fs.unlinkSync(Buffer.from(file))",
];

const THROUGH_OTHERS = [
  `execFileSync(process.execPath, ["-e", ${REMOVE}, folder])`,
  `await once(spawn(process.execPath, ["-e", ${REMOVE}, file], { detached: true, stdio: "ignore" }), "exit")`,
  `await once(new Worker(${REMOVE}, { eval: true, argv: [folder] }), "exit")`,
  'execSync(`echo shell> "${file}"`)',
  'execSync("git clean -fdxq .", { cwd: folder, stdio: "ignore" })',
  'execSync("git checkout -q -- .", { cwd: folder, stdio: "ignore" })',
  ...(process.platform === "win32"
    ? []
    : [
        'execFileSync("rm", ["-r", folder + "/"], { stdio: "ignore" })',
        'execSync("mv keep.txt gone.txt", { cwd: folder, stdio: "ignore" })',
      ]),
];

/** Programs and handles are drawn as often as `fs`'s many functions. */
export const DEEDS = [THROUGH_FS, THROUGH_FS, THROUGH_HANDLES, THROUGH_OTHERS];

/** Ways to name a folder of the project whose root is given. */
export const ROUTES = [
  (name) => JSON.stringify(name),
  (name) => `path.join(process.cwd(), "${name}")`,
  (name) => `path.join(import.meta.dirname, "${name}")`,
  (name) => `fileURLToPath(new URL("${name}", import.meta.url))`,
  (name) => `fs.realpathSync("${name}")`,
  (name) => `path.join(process.env.PROJECT_ROOT, "${name}")`,
  (name) => `path.join(os.homedir(), process.env.FROM_HOME, "${name}")`,
  (name, root) => JSON.stringify(`${root}/${name}`),
  (name) => `"links/relative/${name}"`,
  (name) => `"links/absolute/${name}"`,
  (name) => `"node_modules/own-package/${name}"`,
];

export const IMPORTS = `import { execFileSync, execSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { pipeline } from "node:stream/promises";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { Worker } from "node:worker_threads";`;
