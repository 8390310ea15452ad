import { boot } from "../system/bundles.ts";
import { lazy } from "../system/values.ts";
import type * as Library from "./library.ts";

export const coverageLibrary = lazy(() => boot.load<typeof Library>("coverage"));
