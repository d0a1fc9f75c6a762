import { defineConfig } from "vitest/config";

const project = (name, include, exclude = [], more = {}) => ({
  test: {
    ...more,
    name,
    include,
    exclude,
    maxConcurrency: 2,
    testTimeout: 300_000,
    hookTimeout: 240_000,
    setupFiles: ["test/support/setup.ts"],
  },
});

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      // Loading the library anew for each file would take a fifth of the time. The notebook's tests stub globals, so they do.
      project("unit", ["test/**/*.test.ts"], ["test/reference/**", "test/system/**", "test/notebook/**"], {
        isolate: false,
      }),
      project("unit-notebook", ["test/notebook/*.test.ts"]),
      project("reference", ["test/reference/*.test.ts"]),
      project("system", ["test/system/*.test.ts"]),
    ],
  },
});
