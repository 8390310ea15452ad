import { defineConfig } from "inquest";

export default defineConfig({
  // The gallery and the diagnosis fail on purpose, so they only run when they are named.
  projects: [{ name: "basics", exclude: ["gallery", "diagnosis", "vue"] }, "vue"],
});
