// A bundle of its own, evaluated anew for each file that uses it, since it keeps every mock in module state.
export * from "@vitest/spy";
