import { defineConfig } from "inquest";

export default defineConfig({
  // The gallery fails on purpose, so it only runs when it is named.
  projects: [{ name: "basics", exclude: ["gallery", "vue"] }, "vue"],
});
