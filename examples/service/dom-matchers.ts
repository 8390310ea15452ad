import * as matchers from "@testing-library/jest-dom/matchers";
import type { TestingLibraryMatchers } from "@testing-library/jest-dom/matchers";
import { expect } from "inquest";

declare module "inquest" {
  interface CustomMatchers extends TestingLibraryMatchers<unknown, void> {}
}

expect.extend(matchers);
