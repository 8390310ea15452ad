// Installs the peers and zod's suite, in a folder of their own outside the project.
import { execSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { writeProject } from "./workloads.mjs";

export const HOME = path.join(fs.realpathSync(os.tmpdir()), "inquest-bench");

const DEPENDENCIES = {
  vitest: "5.1.2",
  "@rstest/core": "0.12.6",
  jest: "30",
  "@swc/core": "1",
  "@swc/jest": "0.2",
  bun: "1.5.0",
  zod: "4.6.7",
  "@seriousme/openapi-schema-validator": "2.11.0",
  "@web-std/file": "3.0.3",
  esbuild: "0.28.2",
  react: "19",
  "react-dom": "19",
  "@mui/material": "7",
  "@mui/icons-material": "7",
  "@emotion/react": "11",
  "@emotion/styled": "11",
  "lodash-es": "4",
  "date-fns": "4",
  "@testing-library/react": "16",
  "@testing-library/dom": "10",
  "happy-dom": "21",
  "@happy-dom/global-registrator": "21",
  "fs-extra": "11",
};

const installed = (name) => path.join(HOME, "node_modules", name);

export function installPeers() {
  if (Number.parseInt(process.versions.node) < 24) {
    console.error(
      "The peers need Node 24 or later, and all contenders run on the same one. Start the benchmark with that.",
    );
    process.exit(2);
  }
  writeProject(HOME, {
    "package.json": JSON.stringify({
      private: true,
      dependencies: DEPENDENCIES,
      // Rstest runs no test with a DOM here.
      overrides: { "happy-dom": "$happy-dom" },
      allowScripts: { bun: true, esbuild: true },
    }),
  });
  execSync("npm install --silent --no-audit --no-fund", { cwd: HOME, stdio: "inherit" });
}

/** Each runs with two workers and isolates its files. `spelling` picks the workload's flavour. */
export const RUNNERS = {
  Inquest: {
    spelling: "vitest",
    command: [process.execPath, path.join(import.meta.dirname, "../bin/inquest.js"), "--workers=2"],
  },
  Vitest: {
    spelling: "vitest",
    command: [process.execPath, installed("vitest/vitest.mjs"), "--maxWorkers=2"],
    once: ["run"],
  },
  "Vitest, vmThreads": {
    spelling: "vitest",
    command: [process.execPath, installed("vitest/vitest.mjs"), "--maxWorkers=2", "--pool=vmThreads"],
    once: ["run"],
  },
  Rstest: {
    spelling: "globals",
    command: [process.execPath, installed("@rstest/core/bin/rstest.js"), "run", "--globals", "--pool.maxWorkers=2"],
  },
  Bun: { spelling: "globals", command: [installed(".bin/bun"), "test", "--parallel=2"] },
  Jest: {
    spelling: "globals",
    command: [
      process.execPath,
      installed("jest/bin/jest.js"),
      "--maxWorkers=2",
      '--transform={"\\\\.ts$":"@swc/jest"}',
    ],
  },
  "node --test": {
    spelling: "node",
    command: [process.execPath, "--test", "--test-concurrency=2"],
  },
};

export function zodSuite() {
  const folder = path.join(HOME, "zod-suite");
  if (!fs.existsSync(folder)) fs.cpSync(installed("zod"), folder, { recursive: true });
  const resolve = { conditions: ["@zod/source"] };
  // The file that is left out needs a native or JVM back end.
  const config = { resolve, ssr: { resolve }, test: { include: ["src/**/*.test.ts"], exclude: ["**/redos.test.ts"] } };
  fs.writeFileSync(path.join(folder, "vitest.config.mjs"), `export default ${JSON.stringify(config)};`);
  return folder;
}
