// The program that Jupyter starts. Registered kernels record this file's path, so it must not move.
import { readFileSync } from "node:fs";
import { serve } from "./kernel/server.js";

// A runner that is killed outright cannot stop its kernel, but its channel closes.
process.on("disconnect", () => process.exit(1));
// A stray timer or promise of some cell must not cost the user every variable.
process.on("uncaughtException", (error) => console.error("Uncaught exception:", error));
process.on("unhandledRejection", (reason) => console.error("Unhandled rejection:", reason));

await serve(JSON.parse(readFileSync(process.argv[2], "utf8"))).catch((error) => {
  console.error(error);
  process.exit(1);
});
