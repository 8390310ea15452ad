// Which shell a line of a script is for.
import os from "node:os";
import path from "node:path";
import { foldersUpFrom, isFile, readTextIfPresent } from "../../system/files.ts";
import type { Context } from "../definition.ts";
import { cmdSteps, withSlashes } from "./cmd.ts";
import { type Step, posixSteps } from "./posix.ts";

const START = String.raw`(?:^|[&|(])[\s@]*`;
const ONLY_POSIX = new RegExp(String.raw`${START}(?:export\s+)?[A-Za-z_]\w*=`);
const LOOKS_POSIX = /['$]|;\s/;
const ONLY_CMD = new RegExp(
  String.raw`node_modules\\|${START}(?:"[^"]*\.(?:cmd|bat)"|[\w.%:-]+\\[\w.]|\S+\.(?:cmd|bat)(?!\S)|call\s|cd\s+/d\s|if\s+(?:not\s+)?(?:exist|defined)\s)`,
  "i",
);
const UPPER_CASE_BUILT_IN = new RegExp(String.raw`${START}(?:SET|Set|CD)\s`);
/** Two characters between percent signs are mostly part of a URL. */
const LOOKS_CMD = new RegExp(String.raw`${START}set\s+"?\w+=|%(?:[A-Za-z_]\w{2,}|CD|CI)(?::[^%]+)?%`, "i");

/** npm's and pnpm's setting: from the environment, the project or the user. */
function npmSetting(name: string, cwd: string): string | undefined {
  const variable = `npm_config_${name.replace("-", "_")}`;
  const line = new RegExp(String.raw`^\s*${name}\s*=\s*["']?(.*?)["']?\s*$`, "m");
  const inFile = (folder: string): string[] =>
    line.exec(readTextIfPresent(path.join(folder, ".npmrc")) ?? "")?.slice(1) ?? [];
  return process.env[variable] || [...foldersUpFrom(cwd), os.homedir()].flatMap(inFile)[0];
}

function shellOfWindows(cwd: string): "cmd" | "posix" | "powershell" {
  const named = npmSetting("script-shell", cwd) ?? "";
  if (/(?:pwsh|powershell)(?:\.exe)?$/i.test(named)) return "powershell";
  if (/sh(?:\.exe)?$/i.test(named) || npmSetting("shell-emulator", cwd) === "true") return "posix";
  // Yarn 2 and later, and Bun, bring a POSIX shell of their own.
  const hasOwnShell = (folder: string): boolean =>
    [".yarnrc.yml", "bun.lock", "bun.lockb"].some((name) => isFile(path.join(folder, name)));
  return [...foldersUpFrom(cwd)].some(hasOwnShell) ? "posix" : "cmd";
}

/** Without the text that could be taken for syntax. A quoted program stays. */
const syntaxOf = (line: string): string =>
  line.replace(/"[^"]*"|'[^']*'|\^./g, (text) => (/\.(?:cmd|bat)"$|^"[.\\]*node_modules\\/i.test(text) ? text : '""'));

const isWrittenForPosix = (line: string): boolean => ONLY_POSIX.test(syntaxOf(line)) && !ONLY_CMD.test(syntaxOf(line));

function isWrittenForCmd(line: string, cwd: string): boolean {
  if (isWrittenForPosix(line)) return false;
  if (ONLY_CMD.test(syntaxOf(line)) || UPPER_CASE_BUILT_IN.test(syntaxOf(line))) return true;
  if (LOOKS_POSIX.test(line)) return false;
  // `sh` needs a backslash before a space, a bracket or a quote. Before a letter it can only be a separator.
  const hasWindowsPath = (word: string): boolean => /\\\w|\\\*+\\/.test(word) && withSlashes(word, cwd) !== word;
  return LOOKS_CMD.test(line) || line.split(/[\s"]+/).some(hasWindowsPath);
}

/** A line that is plainly for the other system is read as it was meant, since the system's own shell would garble it. */
export function stepsOf(line: string, context: Context): Step[] {
  const shell = process.platform === "win32" ? shellOfWindows(context.cwd) : "posix";
  if (shell === "powershell" && /['$`;]/.test(line))
    return posixSteps(line, context).map((step) => ({ ...step, doubt: "is written for PowerShell" }));
  const isCmd = shell === "posix" ? isWrittenForCmd(line, context.cwd) : !isWrittenForPosix(line);
  return isCmd ? cmdSteps(line, context) : posixSteps(line, context);
}
