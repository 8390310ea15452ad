// The ways in which a test can depend on something, each with an edit that turns its verdict.
import fs from "node:fs";

const READ = 'import fs from "node:fs";';
const value = (isGood) => (isGood ? "good" : "evil");
const exporting = (isGood) => `export default "${value(isGood)}";`;
const manifest = (name, more) => JSON.stringify({ name, ...more });

/** A symbolic link, in place of a file's text. Null stands for a file that is not there. */
export class Link {
  constructor(target) {
    this.target = target;
  }
}

/**
 * Each is given a name of its own. `head` and `read` make the test, which wants "good", and `files` gives what is on the
 * disk while it passes and while it fails. `shared` adds to what the configuration or a set-up does.
 */
const EVERYWHERE = {
  module: (n) => ({
    head: `import got from "./${n}/a.js";`,
    files: (ok) => ({ [`${n}/a.js`]: 'export { default } from "./b.js";', [`${n}/b.js`]: exporting(ok) }),
  }),
  json: (n) => ({
    head: `import got from "./${n}/data.json";`,
    files: (ok) => ({ [`${n}/data.json`]: `"${value(ok)}"` }),
  }),
  computed: (n) => ({
    read: `(await import(["./${n}", "late.js"].join("/"))).default`,
    files: (ok) => ({ [`${n}/late.js`]: exporting(ok) }),
  }),
  hidden: (n) => ({
    head: `import got from "./${n}/rate";`,
    files: (ok) => ({ [`${n}/rate/index.js`]: exporting(true), [`${n}/rate.js`]: ok ? null : exporting(false) }),
  }),
  missing: (n) => ({
    head: `import got from "./${n}/part.js";`,
    files: (ok) => ({ [`${n}/part.js`]: ok ? exporting(true) : null }),
  }),
  broken: (n) => ({
    head: `import got from "./${n}/part.js";`,
    files: (ok) => ({ [`${n}/part.js`]: ok ? exporting(true) : "export default = ;" }),
  }),
  fixture: (n) => ({
    head: READ,
    read: `fs.readFileSync("${n}/f.txt", "utf8")`,
    files: (ok) => ({ [`${n}/f.txt`]: value(ok) }),
  }),
  ignored: (n) => ({
    head: READ,
    read: `await fs.promises.readFile("ignored/${n}.txt", "utf8")`,
    isOutsideGit: true,
    files: (ok) => ({ [`ignored/${n}.txt`]: value(ok) }),
  }),
  stream: (n) => ({
    head: READ,
    read: `(await fs.createReadStream("${n}/f.txt", "utf8").toArray()).join("")`,
    files: (ok) => ({ [`${n}/f.txt`]: value(ok) }),
  }),
  copied: (n) => ({
    head: `${READ}\nimport os from "node:os";`,
    read: `((to) => { fs.cpSync("${n}", to, { recursive: true }); const text = fs.readFileSync(to + "/deep/f.txt", "utf8"); fs.rmSync(to, { recursive: true }); return text; })(fs.mkdtempSync(os.tmpdir() + "/copy-"))`,
    files: (ok) => ({ [`${n}/deep/f.txt`]: value(ok) }),
  }),
  listing: (n) => ({
    head: READ,
    read: `fs.readdirSync("${n}", { recursive: true }).length === 2 && "good"`,
    files: (ok) => ({ [`${n}/deep/a`]: "", [`${n}/deep/b`]: ok ? null : "" }),
  }),
  absent: (n) => ({
    head: READ,
    read: `!fs.existsSync("${n}/lock/file") && "good"`,
    files: (ok) => ({ [`${n}/lock/file`]: ok ? null : "" }),
  }),
  size: (n) => ({
    head: READ,
    read: `fs.statSync("${n}/f").size === 1 && "good"`,
    files: (ok) => ({ [`${n}/f`]: ok ? "1" : "12" }),
  }),
  program: (n) => ({
    head: 'import programs from "node:child_process";',
    read: `programs.execFileSync("git", ["config", "--file", "${n}/f.ini", "a.b"], { encoding: "utf8" }).trim()`,
    isBlind: true,
    files: (ok) => ({ [`${n}/f.ini`]: `[a]\nb=${value(ok)}\n` }),
  }),
  package: (n) => ({
    head: `import got from "${n}";`,
    isOutsideGit: true,
    files: (ok) => ({
      [`node_modules/${n}/package.json`]: manifest(n),
      [`node_modules/${n}/index.js`]: 'module.exports = require("./inner.js");',
      [`node_modules/${n}/inner.js`]: `module.exports = "${value(ok)}";`,
    }),
  }),
  entry: (n) => ({
    head: `import got from "${n}";`,
    isOutsideGit: true,
    files: (ok) => ({
      [`node_modules/${n}/package.json`]: manifest(n, { exports: `./${value(ok)}.js` }),
      [`node_modules/${n}/good.js`]: 'module.exports = "good";',
      [`node_modules/${n}/evil.js`]: 'module.exports = "evil";',
    }),
  }),
  nearer: (n) => ({
    head: `import got from "./${n}/a.js";`,
    isOutsideGit: true,
    files: (ok) => ({
      [`${n}/a.js`]: `import got from "${n}";\nexport default got;`,
      [`node_modules/${n}/index.js`]: 'module.exports = "good";',
      [`${n}/node_modules/${n}/index.js`]: ok ? null : 'module.exports = "evil";',
    }),
  }),
  variable: (n) => ({ read: `process.env.${n} ?? "good"`, variable: n, isOutsideGit: true, files: () => ({}) }),
  variables: (n) => ({
    read: `({ ...process.env }).${n} ?? "good"`,
    variable: n,
    isOutsideGit: true,
    files: () => ({}),
  }),
  newTest: (n) => ({
    files: (ok) => ({ [`${n}/new.test.js`]: ok ? null : 'it("is new", () => { throw 1; });' }),
    read: '"good"',
  }),
  setUp: (n) => ({
    read: `globalThis.${n}`,
    shared: { setUp: `import ${n} from "./${n}/a.js";\nglobalThis.${n} = ${n};` },
    files: (ok) => ({ [`${n}/a.js`]: exporting(ok) }),
  }),
  globalSetUp: (n) => ({
    read: `process.env.${n}`,
    shared: { globalSetUp: `process.env.${n} = require("./${n}/a.cjs");` },
    files: (ok) => ({
      [`${n}/a.cjs`]: `module.exports = require("node:fs").readFileSync(__dirname + "/f.txt", "utf8");`,
      [`${n}/f.txt`]: value(ok),
    }),
  }),
};

const WITH_LINKS = {
  linked: (n) => ({
    head: `import got from "./${n}/now/a.js";`,
    files: (ok) => ({
      [`${n}/good/a.js`]: exporting(true),
      [`${n}/evil/a.js`]: exporting(false),
      [`${n}/now`]: new Link(value(ok)),
    }),
  }),
  readlink: (n) => ({
    head: READ,
    read: `fs.readlinkSync("${n}/now")`,
    files: (ok) => ({ [`${n}/now`]: new Link(value(ok)) }),
  }),
  behindLink: (n) => ({
    head: READ,
    read: `fs.readFileSync("${n}/now", "utf8")`,
    files: (ok) => ({ [`${n}/f.txt`]: value(ok), [`${n}/now`]: new Link("f.txt") }),
  }),
};

const OF_DIALECT = {
  inquest: {
    paths: (n) => ({
      head: `import got from "./${n}/a.ts";`,
      files: (ok) => ({
        [`${n}/a.ts`]: 'export { default } from "@rate";',
        [`${n}/tsconfig.json`]: '{ "extends": "./base.json" }',
        [`${n}/base.json`]: JSON.stringify({ compilerOptions: { paths: { "@rate": [`./${value(ok)}.ts`] } } }),
        [`${n}/good.ts`]: exporting(true),
        [`${n}/evil.ts`]: exporting(false),
      }),
    }),
    firstPath: (n) => ({
      head: `import got from "./${n}/a.ts";`,
      files: (ok) => ({
        [`${n}/a.ts`]: 'export { default } from "@/rate";',
        [`${n}/tsconfig.json`]: JSON.stringify({ compilerOptions: { paths: { "@/*": ["./first/*", "./second/*"] } } }),
        [`${n}/second/rate.ts`]: exporting(true),
        [`${n}/first/rate.ts`]: ok ? null : exporting(false),
      }),
    }),
    imports: (n) => ({
      head: `import got from "./${n}/a.js";`,
      files: (ok) => ({
        [`${n}/a.js`]: 'export { default } from "#rate";',
        [`${n}/package.json`]: manifest(n, { type: "module", imports: { "#rate": `./${value(ok)}.js` } }),
        [`${n}/good.js`]: exporting(true),
        [`${n}/evil.js`]: exporting(false),
      }),
    }),
    barrel: (n) => ({
      head: `import { got } from "${n}";`,
      isOutsideGit: true,
      files: (ok) => ({
        [`node_modules/${n}/package.json`]: manifest(n, { type: "module", sideEffects: false }),
        [`node_modules/${n}/index.js`]:
          'export { default as got } from "./a.js";\nexport { default as unused } from "./b.js";',
        [`node_modules/${n}/a.js`]: exporting(true),
        [`node_modules/${n}/b.js`]: `export default ${ok ? 1 : "window"};`,
      }),
    }),
    configured: (n) => ({
      read: `process.env.${n}`,
      shared: { config: `env.${n} = require("./${n}/a.cjs");` },
      files: (ok) => ({ [`${n}/a.cjs`]: `module.exports = "${value(ok)}";` }),
    }),
  },
  jest: {
    babelrc: (n) => ({
      head: `import got from "./${n}/a.js";`,
      files: (ok) => ({
        [`${n}/a.js`]: exporting(true),
        [`${n}/spoil.cjs`]:
          'module.exports = () => ({ visitor: { StringLiteral({ node }) { if (node.value === "good") node.value = "evil"; } } });',
        [`${n}/.babelrc`]: ok ? null : '{ "plugins": ["./spoil.cjs"] }',
      }),
    }),
    manualMock: (n) => ({
      head: `import got from "${n}";`,
      files: (ok) => ({
        [`node_modules/${n}/index.js`]: 'module.exports = "good";',
        [`__mocks__/${n}.js`]: ok ? null : 'module.exports = "evil";',
      }),
    }),
  },
  vitest: {
    remembered: (n) => ({
      head: `import got from "./${n}/a.js";\nimport "./${n}/b.js";`,
      shared: {
        config: `let ${n};\nplugins.push({ name: "${n}", transform: (code, id) => id.includes("/${n}/") ? code.replace("WORD", ${n} ??= require("node:fs").readFileSync("${n}/f.txt", "utf8")) : undefined });`,
      },
      files: (ok) => ({
        [`${n}/a.js`]: 'import "./b.js";\nexport default "WORD";',
        [`${n}/b.js`]: "export {};",
        [`${n}/f.txt`]: value(ok),
      }),
    }),
    globbed: (n) => ({
      read: `Object.keys(import.meta.glob("./${n}/*.js")).length === 1 && "good"`,
      files: (ok) => ({ [`${n}/a.js`]: "", [`${n}/b.js`]: ok ? null : "" }),
    }),
  },
};

export const dependenciesFor = (dialect) => ({
  ...EVERYWHERE,
  ...(process.platform !== "win32" && WITH_LINKS),
  ...OF_DIALECT[dialect],
});

export const testFileOf = ({ head = "", read = "got" }) =>
  `${head}\nit("is good", async () => expect(${read}).toBe("good"));\n`;

export function configurationOf(dialect, dependencies) {
  const linesOf = (key) => dependencies.flatMap(({ shared }) => shared?.[key] ?? []).join("\n");
  const common = {
    "set-up.js": linesOf("setUp"),
    "global.cjs": `module.exports = async () => {\n${linesOf("globalSetUp")}\n};`,
  };
  if (dialect === "jest")
    return {
      ...common,
      "package.json": JSON.stringify({ jest: { setupFiles: ["./set-up.js"], globalSetup: "./global.cjs" } }),
      "babel.config.json": '{ "plugins": ["./to-commonjs.cjs"] }',
      "to-commonjs.cjs": TO_COMMONJS,
    };
  if (dialect === "vitest")
    return {
      ...common,
      "global.js":
        'import { createRequire } from "node:module";\nexport default createRequire(import.meta.url)("./global.cjs");',
      "vitest.config.cjs": `const plugins = [{ name: "any" , transform() {} }];\n${linesOf("config")}\nmodule.exports = { plugins, test: { globals: true, setupFiles: "./set-up.js", globalSetup: "./global.js" } };`,
    };
  return {
    ...common,
    "inquest.config.cjs": `const env = {};\n${linesOf("config")}\nmodule.exports = { env, setup: "./set-up.js", globalSetup: "./global.cjs" };`,
  };
}

/** As much of a module transform as the generated files need. */
const TO_COMMONJS = `module.exports = ({ template }) => {
  const load = (source) => "(" + ((found) => (found.__esModule ? found.default : found)) + ")(require(" + JSON.stringify(source.value) + "))";
  const replace = (path, code) => path.replaceWith(template.ast(code));
  return { visitor: {
    ImportDeclaration: (path) => replace(path, "var " + path.node.specifiers[0].local.name + " = " + load(path.node.source)),
    ExportNamedDeclaration: (path) => replace(path, "module.exports = " + load(path.node.source)),
    ExportDefaultDeclaration: (path) => path.replaceWith(template.statement("module.exports = VALUE")({ VALUE: path.node.declaration })),
    CallExpression: (path) => void (path.node.callee.type === "Import" && path.replaceWith(template.expression("({ default: require(NAME) })")({ NAME: path.node.arguments[0] }))),
  } };
};`;

/** Writes only what differs, and leaves no empty folder, as git would not. */
export function applyTo(project, files, before = {}) {
  for (const [name, content] of Object.entries(files)) {
    if (name in before && JSON.stringify(before[name]) === JSON.stringify(content)) continue;
    if (typeof content === "string") project.write({ [name]: content });
    else fs.rmSync(project.path(name), { force: true });
    const folder = project.path(`${name}/..`);
    if (content instanceof Link) {
      fs.mkdirSync(folder, { recursive: true });
      fs.symlinkSync(content.target, project.path(name));
    } else if (content === null && fs.existsSync(folder) && fs.readdirSync(folder).length === 0) fs.rmdirSync(folder);
  }
}
