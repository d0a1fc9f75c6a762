// Hive's partition folders, as in `logs/site=paris/method=GET/part-0.parquet`, are columns with one value in a file.
import { assignByName } from "../fields/by-name.js";
import type { Layout } from "../fields/layout.js";
import { Fields, type Splitter, type Verdict } from "../fields/record.js";
import type { ColumnChoices, Role } from "../fields/roles.js";
import { SHAPES } from "../fields/shapes.js";
import { formatNamed } from "./detect.js";

const HIVE_NULL = "__HIVE_DEFAULT_PARTITION__";

function unescape(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The roles that a file's folders give values for, and the user's choices that are left for its own columns. */
export function partitionsOf(
  file: string,
  choices: ColumnChoices = {},
): { constants: Layout["constants"]; rest: ColumnChoices } {
  const pairs = file
    .split(/[\\/]/)
    .slice(0, -1)
    .flatMap((folder) => {
      const [, name, value] = /^([^=]+)=(.*)$/.exec(folder) ?? [];
      return name === undefined ? [] : [[name, value === HIVE_NULL ? "" : unescape(value)] as const];
    });
  const partitions = new Map(pairs);
  const [header, values] = [[...partitions.keys()], [...partitions.values()]];
  const isOfFolder = ([role, name]: [string, unknown]): boolean => name !== role && partitions.has(String(name));
  // A folder's `date` or `size` is too coarse to be a request's.
  const chosen = { time: "", object: "", bytes: "", ...Object.fromEntries(Object.entries(choices).filter(isOfFolder)) };
  const fields = assignByName({ header }, chosen, file);
  const day = values.findIndex(SHAPES.day);
  if (day >= 0) fields.date ??= day;
  const fits = (role: string, value: string): boolean =>
    role in chosen ||
    value === "" ||
    ((role !== "status" || SHAPES.status(value)) && (role !== "method" || SHAPES.method(value)));
  const constants = Object.entries(fields).flatMap(([role, index]) =>
    choices[role as Role] !== "" && fits(role, values[index]) ? [[role, values[index]]] : [],
  );
  return {
    constants: Object.fromEntries(constants),
    rest: Object.fromEntries(Object.entries(choices).filter((choice) => !isOfFolder(choice))),
  };
}

/** Adds fields with fixed values to each record of another splitter. */
class ConstantSplitter implements Splitter {
  readonly fields: Fields;

  constructor(
    private readonly inner: Splitter,
    private readonly values: readonly Buffer[],
  ) {
    this.fields = new Fields(inner.fields.spare + values.length);
    this.fields.data = Buffer.alloc(1024);
  }

  get widened(): Partial<Layout> | undefined {
    return this.inner.widened;
  }

  split(block: Buffer, at: number): Verdict | undefined {
    const fault = this.inner.split(block, at);
    this.fields.next = this.inner.fields.next;
    this.fields.lines = this.inner.fields.lines;
    if (!fault) this.copyFields();
    return fault;
  }

  again(): boolean {
    const hasMore = this.inner.again?.() ?? false;
    if (hasMore) this.copyFields();
    return hasMore;
  }

  private copyFields(): void {
    const { fields, values } = this;
    const { data, starts, ends, spare } = this.inner.fields;
    let length = 0;
    const copy = (field: number, from: Buffer, start: number, end: number): void => {
      if (length + end - start > fields.data.length)
        fields.data = Buffer.concat([fields.data], 2 * (length + end - start));
      const first = length;
      for (let at = start; at < end; at++) fields.data[length++] = from[at];
      fields.set(field, first, length);
    };
    for (let field = 0; field < spare; field++) copy(field, data, starts[field], ends[field]);
    values.forEach((value, index) => copy(spare + index, value, 0, value.length));
  }
}

/** A layout's splitter, and the layout with a field for each of its constants. A record's own field comes before a folder's. */
export function splitterOf<L extends Layout>(layout: L): { splitter: Splitter; layout: L } {
  const inner = formatNamed(layout.format).splitter(layout);
  const constants = Object.entries(layout.constants ?? {}).filter(
    ([role]) => layout.fields[role as Role] === undefined,
  );
  if (constants.length === 0) return { splitter: inner, layout };
  const added = Object.fromEntries(constants.map(([role], index) => [role, inner.fields.spare + index]));
  return {
    splitter: new ConstantSplitter(
      inner,
      constants.map(([, value]) => Buffer.from(value)),
    ),
    layout: { ...layout, fields: { ...layout.fields, ...added } },
  };
}
