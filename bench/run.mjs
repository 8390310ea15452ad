// usage: npm run bench [-- group ... --repository <checkout> ... --rounds <n>], where a group is one of the keys of GROUPS below.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { generateApplication, generateFileReaders } from "./applications.mjs";
import { inTurn, median, memoryOf, peakMemory, startWatching, timeProcess } from "./measure.mjs";
import { HOME, RUNNERS, installPeers, zodSuite } from "./peers.mjs";
import { describeCheckout, replayCommits } from "./repositories.mjs";
import { generate, generateLoops } from "./workloads.mjs";

const { Bun, Inquest, Vitest } = RUNNERS;
const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { repository: { type: "string", multiple: true, default: [] }, rounds: { type: "string", default: "3" } },
});
const checkouts = flags.repository.map((folder) => describeCheckout(path.resolve(process.env.INIT_CWD ?? "", folder)));
const REPLAYED_COMMITS = 30;

const runIn = (runner, folder, options, ...args) =>
  timeProcess([...runner.command, ...(runner.once ?? []), ...args], folder, options);

function contendersOn(workload, names, tests) {
  const measurer = (runner) => {
    const folder = generate(HOME, workload, runner.spelling);
    return () =>
      runIn(runner, folder, {
        expected: new RegExp(`\\b${tests.replace(",", ",?")} pass|pass ${tests.replace(",", "")}\\b`),
      });
  };
  return Object.fromEntries(names.map((name) => [name, measurer(RUNNERS[name])]));
}

const amount = (value, unit) => `${value.toFixed(value < 10 ? 1 : 0)} ${unit}`;

/** `limit` is the most that ours may be of theirs. */
function row(work, ours, against, theirs, limit, unit = "ms") {
  const ratio = ours / theirs;
  const speedUp = unit === "ms" && ratio < 0.5 ? ` (${(1 / ratio).toFixed(1)} times as fast)` : "";
  const goal =
    limit === undefined
      ? ""
      : `at most ${Number(limit.toPrecision(2 + Number(limit > 1)))}: ${ratio <= limit ? "met" : "MISSED"}`;
  console.log(
    `| ${work} | ${amount(ours, unit)} | ${against} | ${amount(theirs, unit)} | ${ratio.toPrecision(ratio < 1 ? 2 : 3)}${speedUp} | ${goal} |`,
  );
}

function againstPeers(workload, tests, limits) {
  const times = inTurn(contendersOn(workload, Object.keys(RUNNERS), tests));
  for (const peer of Object.keys(RUNNERS).slice(1))
    row(`\`${workload}\``, times.Inquest, peer, times[peer], limits[peer]);
}

function withEmptyCache(folder, options) {
  const cache = path.join(HOME, "empty-cache");
  fs.rmSync(cache, { recursive: true, force: true });
  return runIn(Inquest, folder, { ...options, env: { INQUEST_CACHE_DIR: cache } });
}

function application(name, tests, limit) {
  const [folder, options] = [generateApplication(HOME, name), { expected: new RegExp(`\\b${tests} pass`) }];
  const times = inTurn({
    Inquest: () => runIn(Inquest, folder, options),
    InquestCold: () => withEmptyCache(folder, options),
    Bun: () => runIn(Bun, folder, options),
  });
  row(`\`${name}\``, times.Inquest, "Bun", times.Bun, limit);
  row(`\`${name}\`, empty cache`, times.InquestCold, "Bun", times.Bun, 0.9);
}

/** Each kind of run has a cache of its own, so none warms another's. */
function inquestIn({ name, cwd, env, mayFail }, cache, ...args) {
  const options = {
    env: { ...env, INQUEST_CACHE_DIR: path.join(HOME, "caches", name, cache) },
    expected: /\d passed/,
    mayFail,
  };
  return runIn(Inquest, cwd, options, "--ignore-setting=other-commands", ...args);
}

function repository(checkout) {
  const { name, cwd, env, own, runner, limit, mayFail } = checkout;
  const contenders = {
    Inquest: () => inquestIn(checkout, "plain"),
    own: () => timeProcess(own, cwd, { env, mayFail, expected: /\d pass|pass \d/ }),
    InquestRecording: () => inquestIn(checkout, "reuse", "--reuse", "--reuse-max-age=1"),
    InquestReusing: () => inquestIn(checkout, "reuse", "--reuse"),
  };
  const times = inTurn(contenders, Number(flags.rounds));
  row(name, times.Inquest, runner, times.own, limit);
  row(`${name}, recording for \`--reuse\``, times.InquestRecording, "its full run", times.Inquest, 1.1);
  row(
    `${name}, unchanged, with \`--reuse\``,
    times.InquestReusing,
    "its full run",
    times.Inquest,
    Math.max(0.1, 500 / times.Inquest),
  );
}

/** Old commits run on today's packages, so some of their tests may fail. */
function history(checkout) {
  const [old, times] = [{ ...checkout, mayFail: true }, []];
  const full = inTurn({ Inquest: () => inquestIn(checkout, "plain") }, 1).Inquest;
  replayCommits(checkout, REPLAYED_COMMITS, (isMeasured) => {
    const ms = inquestIn(old, "reuse", "--reuse");
    if (isMeasured) times.push(ms);
  });
  row(
    `${checkout.name}, ${times.length} commits with \`--reuse\`, the median`,
    median(times),
    "its full run",
    full,
    0.4,
  );
}

async function watchTimes(runner) {
  const session = await startWatching(runner.command, generate(HOME, "app", "vitest"));
  const ofTest = [];
  for (let round = 0; round < 7; round++) ofTest.push(await session.saveToVerdict("test/t7.test.ts"));
  return { session, test: median(ofTest), source: await session.saveToVerdict("src/shelf7.ts") };
}

const GROUPS = {
  one: () => againstPeers("one", "10", { Vitest: 0.2 }),
  app: () => againstPeers("app", "2,000", { Vitest: 1 / 15, Bun: 1.25 }),
  deps: () => againstPeers("deps", "500", { Bun: 1.5 }),

  ui: () => application("ui", 80, 0.5),
  icons: () => application("icons", 16, 0.35),

  repositories() {
    if (checkouts.length === 0) console.error("Real repositories are left out. Give --repository a checkout of one.");
    checkouts.forEach(repository);
  },

  history: () => checkouts.filter(({ sources }) => sources).forEach(history),

  "fs-extra"() {
    const measurer = (library) => {
      const folder = generateFileReaders(HOME, library);
      return () => runIn(Inquest, folder, { expected: /\b30 passed/ });
    };
    const times = inTurn({ InquestExtra: measurer("fs-extra"), Inquest: measurer("node:fs") });
    row("30 files that load fs-extra", times.InquestExtra, "`node:fs`", times.Inquest, 1.5);
  },

  zod() {
    const [folder, options] = [zodSuite(), { expected: /\b2,?818 passed/ }];
    const times = inTurn({
      Inquest: () => runIn(Inquest, folder, options),
      Vitest: () => runIn(Vitest, folder, options),
    });
    row("zod's own suite", times.Inquest, "Vitest", times.Vitest, 1 / 7);
  },

  cold() {
    const folder = generate(HOME, "app", "vitest");
    const times = inTurn({ Inquest: () => runIn(Inquest, folder), InquestCold: () => withEmptyCache(folder) });
    row("`app`, empty cache", times.InquestCold, "warm", times.Inquest, 2);
  },

  async scale() {
    const [small, large] = ["app", "app10"].map((workload) => generate(HOME, workload, "vitest"));
    const times = inTurn({
      Inquest: () => runIn(Inquest, small),
      Inquest10: () => runIn(Inquest, large, { expected: /20,000 passed/ }),
    });
    row("`app10`", times.Inquest10, "`app`", times.Inquest, 11);
    const [onSmall, onLarge] = [await peakMemory(Inquest.command, small), await peakMemory(Inquest.command, large)];
    for (const role of ["parent", "worker"])
      row(
        `\`app10\`, peak memory of a ${role}`,
        onLarge[role],
        "`app`",
        onSmall[role],
        Math.min(1.5, 400 / onSmall[role]),
        "MB",
      );
  },

  loops() {
    const folder = generateLoops(HOME);
    const loopTime = (name, start) => () => (start(), Number(fs.readFileSync(path.join(folder, `${name}.ms`), "utf8")));
    const asTest = (runner, name) => loopTime(name, () => runIn(runner, folder, {}, `${name}.test.js`));
    const times = inTurn({
      cpu: asTest(Inquest, "cpu"),
      node: loopTime("cpu", () => timeProcess([process.execPath, "cpu.js"], folder)),
      assert: asTest(Inquest, "assert"),
      expect: asTest(Vitest, "expect"),
    });
    row("CPU-bound calls across modules", times.cpu, "plain Node", times.node, 1.2);
    row("a million `assert(a === b)`", times.assert, "Vitest's `toBe`", times.expect, 1 / 10);
  },

  async watch() {
    const theirs = await watchTimes(Vitest);
    theirs.session.stop();
    const ours = await watchTimes(Inquest);
    for (const kind of ["test", "source"])
      row(`watch on \`app\`, a ${kind} file saved`, ours[kind], "Vitest", theirs[kind], 0.5);
    const memoryAfter = async (reruns) => {
      for (let rerun = 0; rerun < reruns; rerun++) await ours.session.saveToVerdict("test/t7.test.ts", 60);
      return memoryOf(ours.session.pid);
    };
    const [early, late] = [await memoryAfter(20), await memoryAfter(200)];
    ours.session.stop();
    for (const role of ["parent", "worker"])
      row(`watch, memory of a ${role} after 200 reruns`, late[role], "before them", early[role], 1.1, "MB");
  },
};

const chosen = positionals.length > 0 ? positionals : Object.keys(GROUPS);
const unknown = chosen.find((name) => !Object.hasOwn(GROUPS, name));
if (unknown) {
  console.error(`There is no group "${unknown}". Choose from: ${Object.keys(GROUPS).join(", ")}.`);
  process.exit(2);
}

if (chosen.some((name) => name !== "repositories" && name !== "history")) installPeers();
console.log(
  `Node ${process.version}, ${os.availableParallelism()} cores (${os.cpus()[0]?.model}), ${process.platform}\n`,
);
console.log("| Work | Inquest | Against | Theirs | Ratio | Goal |\n| --- | --- | --- | --- | --- | --- |");
for (const name of chosen) await GROUPS[name]();
