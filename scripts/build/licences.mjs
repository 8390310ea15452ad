// The licences and notices of all the code that dist/ holds. What cannot be accounted for fails the build.
import fs from "node:fs";
import path from "node:path";
import { parseSync } from "oxc-parser";
import { INLINED, SIGNS_OF_INLINING } from "./inlined.mjs";

const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;
const LEGAL_FILE = /^(?:(?:un)?licen[sc]es?|copying|copyright|notices?|third[-_]?party)(?![a-z])(?!.*\.[cm]?[jt]s$)/i;
const LEGAL_COMMENT = /copyright\s*(?:\(c\)|©|\d{4})|\(c\) \d{4}|@license|@preserve|SPDX-License/i;
const OWN_TEXTS = path.join(import.meta.dirname, "licences");

const read = (file) => fs.readFileSync(file, "utf8").replaceAll("\r\n", "\n").trim();
const quoted = (text) => `~~~~\n${text}\n~~~~`;

function ownText(name, reason) {
  const file = path.join(OWN_TEXTS, `${name.replace("/", "+")}.txt`);
  if (!fs.existsSync(file)) throw new Error(`${reason}. Put the text of its licence in ${path.relative("", file)}.`);
  return read(file);
}

/** Adjacent line comments count as one. */
function legalCommentsIn(file, text) {
  if (!LEGAL_COMMENT.test(text)) return [];
  if (!/\.[cm]?js$/.test(file)) return (text.match(/\/\*[^]*?\*\//g) ?? []).filter((each) => LEGAL_COMMENT.test(each));
  const blocks = [];
  for (const { type, start, end } of parseSync(file, text).comments) {
    const last = blocks.at(-1);
    if (type === "Line" && last?.type === type && text.slice(last.end, start).trim() === "") last.end = end;
    else blocks.push({ type, start, end });
  }
  return blocks
    .map(({ start, end }) => text.slice(start, end).replace(/^[ \t]+/gm, ""))
    .filter((comment) => LEGAL_COMMENT.test(comment));
}

/** The legal files at the package's root, and in each folder down to a bundled file. */
function legalFilesOf(folder, files) {
  const folders = new Set([folder]);
  for (const file of files)
    for (let each = path.posix.dirname(file); each !== folder; each = path.posix.dirname(each)) folders.add(each);
  return [...folders].flatMap((each) =>
    fs
      .readdirSync(each, { withFileTypes: true })
      .filter((entry) => entry.isFile() && LEGAL_FILE.test(entry.name))
      .map((entry) => `${each}/${entry.name}`),
  );
}

function inlinedSections(host, sources) {
  const listed = INLINED[host] ?? [];
  for (const sign of sources.flatMap((source) => source.match(SIGNS_OF_INLINING) ?? []))
    if (!listed.some(({ mark }) => sign.startsWith(mark)))
      throw new Error(`${host} seems to carry another package ("${sign}"). List it in scripts/build/inlined.mjs.`);
  return listed.flatMap(({ name, mark, licence = name, notice }) => {
    if (!sources.some((source) => source.includes(mark)))
      throw new Error(`${host} no longer seems to carry ${name} ("${mark}"). Correct scripts/build/inlined.mjs.`);
    const text = ownText(licence, `${host} carries ${name}`);
    return [`### ${name}, inside ${host}`, quoted(notice ? `${notice}\n\n${text}` : text)];
  });
}

function sectionOf(folder, files) {
  const { name, version, license } = JSON.parse(read(`${folder}/package.json`));
  const legalFiles = legalFilesOf(folder, files);
  const hasLicence = legalFiles.some((file) => /licen[sc]e|copying/i.test(path.basename(file)));
  const texts = files.map((file) => (/\.(?:[cm]?js|css)$/.test(file) ? read(file) : ""));
  const comments = new Set(files.flatMap((file, index) => legalCommentsIn(file, texts[index])));
  return [
    `## ${name} ${version} (${license ?? "see below"})`,
    ...(hasLicence ? [] : [quoted(ownText(name, `${name} has no licence file`))]),
    ...legalFiles.map((file) => quoted(read(file))),
    ...(comments.size > 0 ? ["Notices in its code:", quoted([...comments].join("\n\n"))] : []),
    ...inlinedSections(
      name,
      files.map((file, index) => `\0${file.slice(folder.length)}\n${texts[index]}`),
    ),
  ].join("\n\n");
}

/** `inputs` are the files that were bundled or copied, with slashes. */
export function licencesOf(inputs) {
  const byPackage = new Map();
  for (const input of [...new Set(inputs)].toSorted()) {
    const [folder] = PACKAGE_FOLDER.exec(input) ?? [];
    if (folder) byPackage.set(folder, [...(byPackage.get(folder) ?? []), input]);
  }
  const sections = new Set([...byPackage].map(([folder, files]) => sectionOf(folder, files)));
  return `${["# Licences of the bundled code", ...sections].join("\n\n")}\n`;
}
