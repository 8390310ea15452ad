// Other people's code that a bundled package carries inside its own files, without its licence.
// Each text in ./licences is that of the npm package of the same name, or the licence that its name says.

/**
 * By the package that carries it. `mark` is in one of that package's bundled files for as long as the code is.
 * `licence` names a text in ./licences, where that is not the code's own name.
 */
export const INLINED = {
  chai: ["assertion-error", "check-error", "deep-eql", "loupe", "pathval"].map((name) => ({
    name,
    mark: `node_modules/${name}`,
  })),
  chalk: ["ansi-styles", "supports-color"].map((name) => ({ name, mark: `vendor/${name}` })),
  "istanbul-reports": [
    {
      name: "code-prettify",
      mark: "vendor/prettify",
      licence: "Apache-2.0",
      notice: "Copyright (C) 2006 Google Inc.\nCopyright 2011 Mike Samuel et al",
    },
  ],
  "@vitest/expect": [
    { name: "jest", mark: "Facebook, Inc." },
    { name: "jest-extended", mark: "jest-community/jest-extended" },
  ],
  "@vitest/pretty-format": [
    { name: "pretty-format", mark: "Meta Platforms", licence: "jest" },
    { name: "react-is", mark: "function requireReactIs" },
  ],
  "@vitest/snapshot": [
    { name: "jest-snapshot", mark: "function testNameToKey", licence: "jest" },
    { name: "natural-compare", mark: "function requireNaturalCompare" },
  ],
  "@vitest/utils": [
    { name: "diff-match-patch", mark: "diff-match-patch", licence: "Apache-2.0" },
    { name: "diff-sequences and jest-diff", mark: "function requireBuild", licence: "jest" },
    { name: "error-stack-parser-es", mark: "error-stack-parser" },
    { name: "loupe", mark: "function inspectHTML" },
    { name: "pathe", mark: "chunk-pathe" },
    { name: "@jridgewell/sourcemap-codec", mark: "src/sourcemap-codec.ts", licence: "sourcemap-codec" },
    { name: "@jridgewell/trace-mapping", mark: "src/trace-mapping.ts", licence: "trace-mapping" },
  ],
};

/** What bundlers and authors leave behind when they inline a package, in a file's path or its text. */
export const SIGNS_OF_INLINING =
  /(?<=^\s*\/\/.*)node_modules\/(?!\.pnpm)(?:@[\w.-]+\/)?[\w.-]+|^function require[A-Z][a-zA-Z]*(?=\S* \(\) \{)|(?<=^\0.*\/)(?:vendor\/[\w-]+|chunk-[a-z-]+)/gm;
