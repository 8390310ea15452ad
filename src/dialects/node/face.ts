import type { DialectFace } from "../shared/face.ts";
import { GLOBAL_STYLE } from "../shared/suites/style.ts";
import { createNodeTest } from "./api.ts";

export const face: DialectFace = { modules: { "node:test": createNodeTest }, style: GLOBAL_STYLE, globals: () => ({}) };
