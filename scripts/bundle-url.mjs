// What `import.meta.url` means in a bundle: a file of dist. tinypool finds the code of its workers by it.
const url = { toString: () => require("node:url").pathToFileURL(`${__dirname}/launcher.cjs`).href };

export { url as "import.meta.url" };
