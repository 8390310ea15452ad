// Runs the tests under Windows' Node: natively on Windows, and elsewhere through Wine. Arguments choose files by name.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { stageCheckout } from "./windows/stage.mjs";
import { SetUpError, Wine } from "./windows/wine.mjs";

async function testUnderWine(filters) {
  const cache = process.env.XDG_CACHE_HOME || path.join(os.homedir(), ".cache");
  const home = path.resolve(process.env.INQUEST_WINE_HOME || path.join(cache, "inquest-wine"));
  const wine = new Wine(home);
  wine.setUp();
  const checkout = stageCheckout(path.join(home, "checkout"));
  // Removed from here, since Wine takes milliseconds for each file.
  const temporary = fs.mkdtempSync(path.join(home, "temporary-"));
  try {
    return await wine.node(["scripts/test.mjs", ...filters], checkout, temporary);
  } finally {
    fs.rmSync(temporary, { recursive: true, force: true, maxRetries: 3 });
  }
}

try {
  if (process.platform === "win32") await import("./test.mjs");
  else process.exitCode = await testUnderWine(process.argv.slice(2));
} catch (error) {
  if (!(error instanceof SetUpError)) throw error;
  console.error(`error: ${error.message}`);
  process.exitCode = 2;
}
