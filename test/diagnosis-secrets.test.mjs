// A diagnosis shows no secret, in any format, and leaves ordinary code readable.
import assert from "node:assert/strict";
import { diagnosed, variablesOf } from "./support/diagnosis.mjs";
import { commitAll, test } from "./support/git.mjs";
import { Project, assertShows } from "./support/project.mjs";

const SECRET = "Walrus4471";
const filler = (length) => SECRET.repeat(9).slice(0, length);
/** Put together here, so that no scanner takes this file for a leak. */
const TOKENS = [
  ["AK", `IA${filler(16).toUpperCase()}`],
  ["gh", `p_${filler(36)}`],
  ["github", `_pat_${filler(60)}`],
  ["xo", `xb-1234-${filler(24)}`],
  ["sk", `_live_${filler(24)}`],
  ["np", `m_${filler(36)}`],
  ["AI", `za${filler(35)}`],
  ["ey", `J${filler(20)}.${filler(20)}.${filler(20)}`],
  ["https://hooks.slack", `.com/services/T01/B01/${filler(24)}`],
].map((halves) => halves.join(""));
const keyOf = (...lines) =>
  [`-----BEGIN RSA PRIVATE ${"KEY"}-----`, ...lines, "-----END RSA PRIVATE KEY-----"].join("\n");

/** The test fails for any change to the file, so the change is shown. */
function changing(name, before, after, args) {
  const source = `import fs from "node:fs";
    it("is as it was", () => { if (fs.statSync("${name}").size !== ${Buffer.byteLength(before)}) throw new Error("changed"); });`;
  return diagnosed(commitAll(new Project({ [name]: before, "a.test.js": source })).write({ [name]: after }), args);
}

const shown = async (name, lines) => (await changing(name, "", lines.join("\n"))).change.hunks[0].added;

/** In each line, § stands for the secret. */
async function assertHidden(name, lines) {
  const [written, wanted] = [SECRET, "[hidden]"].map((value) => lines.join("\n").replaceAll("§", value).split("\n"));
  assert.deepEqual(await shown(name, written), wanted);
}

test("in settings", () =>
  assertHidden("settings.txt", [
    "DB_PASSWORD=§",
    "export API_KEY='§'",
    "spring.datasource.password = §",
    "  client_secret: §",
    '{ "user": "ada", "password": "§" }',
    "//registry.example/:_authToken=§",
    "DATABASE_URL=postgres://ada:§@db/shop",
    "MAILER_KEY=§",
    "link: Server=db;User Id=ada;Pwd=§;Encrypt=true",
    "<password>§</password>",
    '<add key="SmtpPassword" value="§" />',
    "- name: DB_PASSWORD\n  value: §",
    "secret: |\n  §\n  §\nregion: north",
    "ENV DB_PASSWORD §",
    "machine db login ada password §",
    "CREATE USER ada IDENTIFIED BY '§';",
  ]));

test("in commands", () =>
  assertHidden("deploy.sh", [
    "dump --host db --password § --verbose",
    "dump --token=§ --verbose",
    'dump --api-key "§"',
    "mysql -u root -p§ shop",
    "docker login -u ada -p § registry",
    "cd app && PGPASSWORD=§ psql",
    "dump --password \\\n  §",
    "node dump.js -p §",
    "redis-cli -a § ping",
    'curl -H "X-Api-Key: §" localhost',
    '"dump": "dump --password §",',
    "args:\n  - --password\n  - §",
  ]));

test("in code", () =>
  assertHidden("client.ts", [
    'const password: string = "§";',
    "const options = { user: 'ada', apiKey: '§' };",
    'const secret = process.env.SECRET ?? "§";',
    'const signingKey =\n  "§";',
    'if (input.password === "§") enter();',
    'spawn("dump", ["--host", host, "--password", "§"]);',
    'spawn("dump", [\n  "-p",\n  "§",\n  "--token=§",\n]);',
    "exec(`cd ${folder} && PGPASSWORD=§ psql`);",
    'connect("mongodb+srv://ada:§@db/shop");',
    'fetch("/pay?id=1&access_token=§&v=2");',
    'request.setHeader("Authorization", "§");',
    'const body = "{\\"password\\":\\"§\\"}";',
    "// Try it with --password §",
  ]));

test("ordinary code stays readable", async () => {
  const lines = [
    "const token = tokens[index++];",
    'if (token.type === "string" || token === "else") return token;',
    "function login(user: string, password: string) {",
    "const options = { password, secret: process.env.SECRET, apiKey: keyOf(user) };",
    'const tokenType = "identifier", passwordLabel = "Your password", maxTokens = 4096;',
    'spawn("dump", ["--password", password, "--password-file", "pw.txt", "-p", "5432"]);',
    'exec("mkdir -p build && tsc -p tsconfig.json");',
    "const url = `postgres://${user}:${password}@db:5432/shop?token=${token}`;",
    "headers.authorization = `Bearer ${token}`;",
    'describe("Basic arithmetic", () => import("http://localhost:8080/@vite/client"));',
    'if (typeof cookie === "string") return isOpen ? token : "closed";',
    'const errors = { unexpectedToken: "Expected a name after the dot." };',
    "const quote = /[`']/, title = `a ${isOld ? `b` : `c`}`;",
    "const password = unescape(url.password), auth = `${user}:${password}`;",
    'const author = "Ada", password = "";',
  ];
  assert.deepEqual(await shown("parser.ts", lines), lines);
});

test("a token is hidden for its shape alone", async () => {
  const added = await shown(
    "notes.md",
    TOKENS.map((token) => `See ${token} there.`),
  );
  assert.equal(
    added.filter((line) => /^See \S*\[hidden\] there\.$/.test(line)).length,
    TOKENS.length,
    added.join("\n"),
  );
});

test("so is a line in the middle of a private key", async () => {
  const { change } = await changing("key.pem", keyOf("AAAA", filler(60), "BBBB"), keyOf("AAAA", filler(64), "BBBB"));
  assert.deepEqual([change.hunks[0].removed, change.hunks[0].added], [["[hidden]"], ["[hidden]"]]);
});

test("no format of report has it", async () => {
  const formats = ["json", "junit", "tap", "html"];
  const args = formats.map((format) => `--reporter=${format}=out/${format}`);
  const { project, output } = await changing("a.env", "PASSWORD=Old4471\n", `PASSWORD=${SECRET}\n`, args);
  for (const text of [output, ...formats.map((format) => project.read(`out/${format}`))]) {
    assertShows(text, "PASSWORD=[hidden]");
    assert.doesNotMatch(text, /(?:Walrus|Old)4471/);
  }
});

test("among variables, in lists of arguments, commands and keys", async () => {
  const values = {
    long: ["--host", "db", "--password", `${SECRET}a`, "-v"],
    short: ["-u", "root", "-p", `${SECRET}b`],
    joined: ["--token=Walrus4471c", "KEY_SECRET=Walrus4471d", "-pWalrus4471e"],
    command: `dump --password ${SECRET}f`,
    harmless: ["mkdir", "-p", "build", "--password-file", "pw.txt"],
    byKey: { [TOKENS[1]]: 1 },
    found: TOKENS[0],
  };
  const found = await diagnosed({
    "values.json": JSON.stringify(values),
    "a.test.js": `import fs from "node:fs";
      function work({ ${Object.keys(values)} }) { throw new Error("stop"); }
      it("works", () => work(JSON.parse(fs.readFileSync("values.json"))));`,
  });
  assert.deepEqual(variablesOf(found), {
    long: "[ '--host', 'db', '--password', [hidden], '-v' ]",
    short: "[ '-u', 'root', '-p', [hidden] ]",
    joined: "[ [hidden], [hidden], [hidden] ]",
    command: "[hidden]",
    harmless: "[ 'mkdir', '-p', 'build', '--password-file', 'pw.txt' ]",
    byKey: "{ [hidden]: 1 }",
    found: "[hidden]",
  });
});

test("in a note that quotes another failure", async () => {
  const { notes } = await diagnosed({
    "values.txt": `dump --password ${SECRET}`,
    "a.test.js": `import fs from "node:fs";
      it("changes", () => {
        if (fs.existsSync("once")) throw new TypeError(fs.readFileSync("values.txt", "utf8"));
        fs.writeFileSync("once", "");
        throw new Error("the first time");
      });`,
  });
  assertShows(notes.join(), "dump --password [hidden]");
});
