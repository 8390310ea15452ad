// Workloads that load real libraries: React applications, and files that use fs-extra.
import path from "node:path";
import { repeat, writeProject } from "./workloads.mjs";

const APPLICATIONS = {
  ui: { files: 20, iconImport: 'import Add from "@mui/icons-material/Add";' },
  icons: { files: 4, iconImport: 'import { Add } from "@mui/icons-material";' },
};

const order = (n, iconImport) => `import { Button, Card, Stack, Typography } from "@mui/material";
${iconImport}
import { addDays, format } from "date-fns";
import { sumBy } from "lodash-es";
import { useState } from "react";

export function Order${n}({ weight }: { weight: number }) {
  const [parcels, setParcels] = useState<{ weight: number }[]>([]);
  const arrival = format(addDays(new Date(2024, 4, 10), parcels.length), "MMM d");
  return (
    <Card>
      <Stack>
        <Typography>{${n} + sumBy(parcels, "weight")} kg</Typography>
        <Typography>, by {arrival}: </Typography>
        <Button startIcon={<Add />} onClick={() => setParcels([...parcels, { weight }])}>pack</Button>
      </Stack>
    </Card>
  );
}
`;

const orderTest = (n, weight) => `it("packs ${weight} kg", () => {
  const view = render(<Order${n} weight={${weight}} />);
  fireEvent.click(view.getByText("pack"));
  expect(view.container.textContent).toBe("${n + weight} kg, by May 11: pack");
});`;

const orderTests = (n) => `import { cleanup, fireEvent, render } from "@testing-library/react";
import { Order${n} } from "../src/index.ts";

afterEach(cleanup);
${repeat(4, (weight) => orderTest(n, weight)).join("\n")}
`;

/** One folder serves Inquest and Bun, both with happy-dom. */
export function generateApplication(home, name) {
  const { files, iconImport } = APPLICATIONS[name];
  return writeProject(path.join(home, name), {
    "tsconfig.json": JSON.stringify({ compilerOptions: { jsx: "react-jsx" } }),
    "inquest.config.json": JSON.stringify({ environment: "happy-dom", timeout: 60_000 }),
    "bunfig.toml": '[test]\npreload = ["./window.js"]\n',
    "window.js": 'import { GlobalRegistrator as dom } from "@happy-dom/global-registrator";\ndom.register();\n',
    "src/index.ts": repeat(files, (n) => `export * from "./order${n}.tsx";`).join("\n"),
    ...Object.fromEntries(repeat(files, (n) => [`src/order${n}.tsx`, order(n, iconImport)])),
    ...Object.fromEntries(repeat(files, (n) => [`test/order${n}.test.tsx`, orderTests(n)])),
  });
}

export function generateFileReaders(home, library) {
  const source = `import fs from "${library}";
it("reads the manifest", () => expect(fs.readFileSync("package.json", "utf8")).toContain("private"));`;
  return writeProject(
    path.join(home, `reads-${library.replace(":", "-")}`),
    Object.fromEntries(repeat(30, (n) => [`t${n}.test.js`, source])),
  );
}
