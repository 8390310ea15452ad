it("passes inside", () => {});
it("fails inside", () => Promise.reject(new Error("inside")));
