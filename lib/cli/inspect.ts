import type { Command } from "commander";
import { integerIn } from "../base/checks.js";
import { counted, printable, quote } from "../base/text.js";
import type { InspectedFile } from "../engines/inspect.js";
import { column, type Table } from "../tables/table.js";
import { analysisCommand, toNumber, withExample, withReadFlags, type SharedFlags } from "./options.js";

const SHOWN = ["time", "client", "method", "object", "status", "bytes", "cacheStatus"] as const;
const LONGEST_EXAMPLE = 80;

const asDate = (time: number): string => new Date(Math.round(1000 * time)).toISOString();

function heading({ file, format, envelopes, choices }: InspectedFile): string {
  const lines = [
    file,
    `  Envelope: ${envelopes.join(", then ") || "none"}`,
    `  Format:   ${format}`,
    ...choices.filter((choice) => !/^(columns|after|inside) /.test(choice)).map((choice) => `            ${choice}`),
  ];
  return lines.map((line) => printable(line)).join("\n");
}

function fieldTable({ fields }: InspectedFile): Table {
  const exampleOf = (role: string, value: string | number | null): string =>
    typeof value === "number" && (role === "time" || role === "date")
      ? asDate(value)
      : printable(String(value ?? ""), LONGEST_EXAMPLE);
  const names = fields.some(({ name }) => name !== null) ? [column.plain("name", "Field")] : [];
  return {
    columns: [column.plain("role", "Role"), ...names, column.plain("example", "As it was read")],
    rows: fields.map(({ role, name, example }) => ({ role, name, example: exampleOf(role, example) })),
  };
}

function requestTable(files: readonly InspectedFile[], keys: readonly string[]): Table {
  const rows = files.flatMap(({ file, requests }) =>
    requests.map((request) => ({
      file,
      ...request,
      ...(request.time !== undefined && { time: asDate(request.time) }),
    })),
  );
  return { columns: keys.filter((key) => rows.some((row) => key in row)).map((key) => column.plain(key, key)), rows };
}

function leftOut({ reasons }: InspectedFile): string[] {
  const lines = reasons.map(({ outcome, reason, lines: count, examples: [first] }) => {
    const example = first ? `, such as line ${first.line}: ${quote(first.text)}` : "";
    return `  ${counted(count, "line")} ${outcome === "other" ? "without a record" : outcome}: ${reason}${example}`;
  });
  return lines.length > 0 ? [["Near its start:", ...lines].join("\n")] : [];
}

async function run(files: string[], flags: SharedFlags & { rows: number }): Promise<void> {
  const [{ inspect }, { print, readOptionsOf }] = await Promise.all([
    import("../engines/inspect.js"),
    import("./analyse.js"),
  ]);
  const result = await inspect(files, readOptionsOf(flags), integerIn("--rows", flags.rows, 1, 10_000));
  print(result, flags, {
    text: () => [
      ...result.files.flatMap((file) => [
        heading(file),
        ...(file.fields.length > 0 ? [fieldTable(file)] : []),
        file.requests.length > 0 ? requestTable([file], SHOWN) : "No request was found near its start.",
        ...leftOut(file),
      ]),
      ...result.passedOver.map(({ file, reason }) => `${printable(file)}\n  Passed over: ${printable(reason)}.`),
    ],
    csv: () => requestTable(result.files, ["file", ...SHOWN]),
  });
}

export function addInspect(program: Command): void {
  const command = analysisCommand(
    program,
    "inspect",
    "how a log is read: its envelope, its fields and its first requests",
  );
  command.option("--rows <count>", "how many requests of each file to show", toNumber, 5);
  withExample(withReadFlags(command), "access.log", "export.csv --columns bytes=len --rows 20").action(run);
}
