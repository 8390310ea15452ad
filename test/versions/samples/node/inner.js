const { test } = require("node:test");

test("passes inside", () => {});
test("fails inside", () => Promise.reject(new Error("inside")));
