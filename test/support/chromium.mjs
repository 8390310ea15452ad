// Finds the Chromium or Chrome that is installed, and starts it headless.
import fs from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";

const COMMANDS = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const APPLICATIONS = [
  "/Applications/Chromium.app/Contents/MacOS/Chromium",
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  ...[process.env.PROGRAMFILES, process.env.LOCALAPPDATA]
    .filter(Boolean)
    .map((folder) => path.join(folder, "Google/Chrome/Application/chrome.exe")),
];

const ADVICE = `Install Chromium or Chrome, or set CHROMIUM_PATH to its executable:
  Debian     sudo apt-get install chromium
  macOS      brew install --cask google-chrome
  Windows    winget install Google.Chrome
  anywhere   npx playwright-core install chromium`;

/** Ends the process with advice if there is no browser. */
export function requireChromium() {
  const { CHROMIUM_PATH, PATH = "" } = process.env;
  const onPath = PATH.split(path.delimiter).flatMap((folder) => COMMANDS.map((name) => path.join(folder, name)));
  const candidates = CHROMIUM_PATH ? [CHROMIUM_PATH] : [...onPath, ...APPLICATIONS, chromium.executablePath()];
  const found = candidates.find((file) => fs.existsSync(file));
  if (found) return found;
  console.error(`No browser was found${CHROMIUM_PATH ? ` at ${CHROMIUM_PATH}` : ""}. ${ADVICE}`);
  process.exit(2);
}

export const launchChromium = () =>
  chromium.launch({ executablePath: requireChromium(), args: ["--disable-gpu", "--disable-quic"] });
