import { defineConfig } from "inquest";

// The gallery fails on purpose, so it only runs when it is named.
export default defineConfig({ exclude: ["gallery"] });
