import type { Command } from "commander";
import { besideDatabase } from "./appetites.js";
import { addPair, withExample, withReadFlags, type SharedFlags } from "./options.js";

async function run(
  query: string,
  files: string[],
  flags: SharedFlags & { param?: Record<string, string> },
): Promise<void> {
  const [{ checkSyntax, sql }, { print, readLogs }, { tableWithColumns }] = await Promise.all([
    import("../engines/sql/sql.js"),
    import("./analyse.js"),
    import("../tables/table.js"),
  ]);
  await checkSyntax(query);
  const result = await sql(await readLogs(files, await besideDatabase(flags)), query, flags.param, { tz: flags.tz });
  const table = (): ReturnType<typeof tableWithColumns> => tableWithColumns(result.columns, result.rows);
  print(result, flags, { text: () => [table()], csv: table });
}

export function addSql(program: Command): void {
  const command = program
    .command("sql")
    .description("ask anything else, in DuckDB's SQL over the table requests")
    .argument("<query>", 'one query; "DESCRIBE requests" lists the columns')
    .argument("<files...>", "logs, folders, glob patterns, or - for standard input")
    .option("--param <name=value>", "the value of $name in the query; repeat for more", addPair);
  withExample(
    withReadFlags(command),
    '"SELECT folder, sum(bytes) AS bytes FROM requests GROUP BY folder ORDER BY bytes DESC" access.log',
    "'SELECT time, object FROM requests WHERE client = $who' logs/ --param who=192.0.2.8 --csv",
  ).action(run);
}
