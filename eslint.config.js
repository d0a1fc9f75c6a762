import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import ts from "typescript-eslint";

/** Data flows one way. Each folder of lib/ may import only from those named here. */
const ANALYSES = ["base", "trace", "stats", "workload", "simulate", "models"];
const FILES = ["reading", "writers", "settings"];
const LAYERS = {
  base: [],
  trace: ["base"],
  stats: ["base"],
  synth: ["base", "trace", "stats"],
  workload: ["base", "trace", "stats"],
  simulate: ["base", "trace", "workload"],
  models: ANALYSES,
  figures: ANALYSES,
  tables: ANALYSES,
  advice: [...ANALYSES, "tables"],
  capture: ["base", "trace"],
  reading: ["base", "trace", "capture"],
  writers: ["base", "trace", "reading"],
  settings: [...ANALYSES, "capture", "synth", "reading"],
  engines: [...ANALYSES, "capture", ...FILES],
  report: [...ANALYSES, "advice", "figures", "tables", ...FILES],
  notebook: [...ANALYSES, "advice", "figures", "tables", ...FILES, "engines", "report", "index.js"],
};
const WITHOUT_IO = [
  "trace",
  "capture",
  "stats",
  "synth",
  "workload",
  "simulate",
  "models",
  "advice",
  "figures",
  "tables",
];

function layerRules([layer, allowed]) {
  const others = [...Object.keys(LAYERS), "cli", "index.js"].filter(
    (name) => name !== layer && !allowed.includes(name),
  );
  const patterns = [
    {
      regex: `^(\\.\\./)+(${others.join("|")})(/|$)`,
      message: `${layer} may import only from: ${allowed.join(", ")}.`,
    },
  ];
  const isPure = WITHOUT_IO.includes(layer);
  if (isPure)
    patterns.push({
      regex: "^node:(?!crypto)|base/(package|cleanup|scratch|duckdb)",
      message: `${layer} does no I/O.`,
    });
  return {
    files: [`lib/${layer}/**`],
    rules: {
      "no-restricted-imports": ["error", { patterns }],
      ...(isPure && { "no-restricted-globals": ["error", "console", "process", "fetch"] }),
    },
  };
}

export default defineConfig(
  globalIgnores(["dist", ".venv"]),
  js.configs.recommended,
  {
    languageOptions: {
      globals: {
        Buffer: "readonly",
        performance: "readonly",
        URL: "readonly",
        console: "readonly",
        process: "readonly",
      },
    },
    rules: {
      eqeqeq: "error",
      "max-lines": ["error", 300],
      "no-restricted-properties": ["error", { object: "Math", property: "random", message: "Randomness is seeded." }],
    },
  },
  { files: ["**/*.ts"], extends: [ts.configs.recommended] },
  {
    files: ["lib/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/no-floating-promises": "error",
    },
  },
  // AssemblyScript has integers of 64 bits.
  { files: ["lib/wasm/**"], rules: { "no-loss-of-precision": "off" } },
  Object.entries(LAYERS).map(layerRules),
);
