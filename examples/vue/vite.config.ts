import vue from "@vitejs/plugin-vue";
import { defineConfig } from "vitest/config";

// An ordinary Vitest project. `npx inquest` in this folder runs it as it is.
export default defineConfig({ plugins: [vue()], test: { environment: "jsdom" } });
