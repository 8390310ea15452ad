// The two jobs that are left to esbuild.
import path from "node:path";
import type * as Esbuild from "esbuild";
import { boot } from "../../system/bundles.ts";
import { lazy } from "../../system/values.ts";

const esbuild = lazy(() => {
  // Otherwise esbuild keeps a thread and a process alive, which would count as the test's leaks.
  const before = process.env.ESBUILD_WORKER_THREADS;
  process.env.ESBUILD_WORKER_THREADS = "0";
  try {
    return boot.requireOwn<typeof Esbuild>("esbuild");
  } finally {
    if (before === undefined) delete process.env.ESBUILD_WORKER_THREADS;
    else process.env.ESBUILD_WORKER_THREADS = before;
  }
});

/** A package and those that it needs, as the body of a CommonJS module. Gives nothing if that cannot be made. */
export function bundlePackage(entry: string): { code: string; inputs: string[] } | undefined {
  const folder = path.dirname(entry);
  try {
    const { outputFiles, metafile } = esbuild().buildSync({
      entryPoints: [entry],
      absWorkingDir: folder,
      bundle: true,
      platform: "node",
      format: "cjs",
      keepNames: true,
      minifyWhitespace: true,
      lineLimit: 200,
      ignoreAnnotations: true,
      treeShaking: false,
      tsconfigRaw: {},
      external: ["bufferutil", "utf-8-validate"],
      metafile: true,
      write: false,
      logLevel: "silent",
    });
    return {
      code: outputFiles[0]!.text,
      inputs: Object.keys(metafile.inputs).map((each) => path.resolve(folder, each)),
    };
  } catch {
    return undefined;
  }
}

/** oxc leaves standard decorators as they are. */
export function lowerDecorators(code: string, sourcemap: boolean): { code: string; map?: object } {
  const result = esbuild().transformSync(code, {
    supported: { decorators: false },
    sourcemap,
    sourcesContent: false,
    charset: "utf8",
  });
  return { code: result.code, map: sourcemap ? JSON.parse(result.map) : undefined };
}
