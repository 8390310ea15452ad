// Installs each major version of the runners, and has Node's own runner judge Inquest against them.
import { exec, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { RELEASES, chosen, folderOf, nameOf } from "../test/versions/releases.mjs";

const INSTALLS_AT_ONCE = 3;
const QUIETLY = "--ignore-scripts --no-audit --no-fund --prefer-offline";

async function install(release) {
  const folder = folderOf(release);
  const { packages, layout = "hoisted" } = release;
  const wanted = JSON.stringify([packages, layout]);
  // Written last, so that an install that was cut short is done again.
  const receipt = path.join(folder, "installed.json");
  if (fs.existsSync(receipt) && fs.readFileSync(receipt, "utf8") === wanted) return;
  console.log(`Installing ${nameOf(release)} in ${folder}`);
  fs.rmSync(folder, { recursive: true, force: true });
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(path.join(folder, "package.json"), JSON.stringify({ private: true, dependencies: packages }));
  await promisify(exec)(`npm install --prefix . --install-strategy=${layout} ${QUIETLY}`, {
    cwd: folder,
  });
  fs.writeFileSync(receipt, wanted);
}

const words = process.argv.slice(2);
const releases = chosen(words);
if (releases.length === 0)
  throw new Error(`No release matches ${words.join(", ")}. There are ${RELEASES.map(nameOf).join(", ")}.`);

const waiting = [
  ...new Map(releases.flatMap((each) => [each, each.node ?? []].flat()).map((each) => [nameOf(each), each])).values(),
];
await Promise.all(
  Array.from({ length: INSTALLS_AT_ONCE }, async () => {
    while (waiting.length > 0) await install(waiting.shift());
  }),
);

const files = [...new Set(releases.map(({ runner }) => runner))].map((runner) =>
  path.join(import.meta.dirname, `../test/versions/${runner}.test.mjs`),
);
process.exitCode =
  spawnSync(process.execPath, ["--test", "--test-reporter=spec", "--test-concurrency=2", ...files], {
    stdio: "inherit",
    env: { ...process.env, VERSIONS: words.join(" ") },
  }).status ?? 1;
