import { InputError } from "../../../base/errors.js";
import { assignByName, noObject } from "../../fields/by-name.js";
import type { Layout, Template } from "../../fields/layout.js";
import type { ColumnChoices } from "../../fields/roles.js";
import { SHAPES } from "../../fields/shapes.js";
import type { Format, Sample } from "../format.js";
import { firstLines, sampleColumns } from "../sample.js";
import { PATH_VARIABLES, TemplateSplitter } from "../splitters/template-splitter.js";

const MOST_SPACES_IN_TIME = 6;
const OPTION = "--log-format";

/** `$time` is not nginx's. It stands for a time in any style, with as many spaces as the log's have. */
function withSpacesInTime(template: Template, sample: Sample): Template {
  const index = template.variables.findIndex(({ name, spaces }) => name === "time" && spaces === 0);
  if (index < 0) return template;
  const withSpaces = (spaces: number): Template => ({
    ...template,
    variables: template.variables.map((variable, at) => (at === index ? { ...variable, spaces } : variable)),
  });
  const choices = Array.from({ length: MOST_SPACES_IN_TIME }, (_, spaces) => withSpaces(spaces));
  const valuesWith = (tried: Template): string[] =>
    sampleColumns(sample, new TemplateSplitter({ format: "custom", fields: {}, fieldCount: 0, template: tried }))[
      index
    ];
  // A time that cannot be read should at least be taken whole, so that what it lacks can be said.
  const endsInClock = (text: string): boolean => /\d:\d\d$/.test(text);
  return (
    choices.findLast((tried) => valuesWith(tried).some(SHAPES.time)) ??
    choices.find((tried) => valuesWith(tried).some(endsInClock)) ??
    template
  );
}

/** The layout of a log that was written with this format. */
export function templateLayout(written: Template, sample: Sample, columns: ColumnChoices): Layout {
  const template = firstLines(sample).length > 0 ? withSpacesInTime(written, sample) : written;
  const { variables } = template;
  const header = variables.map(({ name }, index) =>
    variables.findIndex((other) => other.name === name) === index ? name : "",
  );
  const unassigned = { format: "custom", fields: {}, fieldCount: header.length, header, template };
  const fields = assignByName(
    { header, values: sampleColumns(sample, new TemplateSplitter(unassigned)) },
    columns,
    OPTION,
  );
  // `$uri` is decoded and has no query, while `$request` is as the client sent it.
  if (
    columns.object === undefined &&
    fields.query === undefined &&
    header[fields.object ?? -1] === "uri" &&
    header.includes("request")
  )
    fields.object = header.indexOf("request");
  if (fields.object === undefined) throw noObject(header, OPTION);
  const used = Object.values(fields);
  variables.slice(0, -1).forEach(({ after }, index) => {
    const runsOn = after === "" && !PATH_VARIABLES.includes(variables[index + 1].name);
    if (runsOn && (used.includes(index) || used.includes(index + 1)))
      throw new InputError(
        `${OPTION}: nothing stands between fields ${index + 1} and ${index + 2}, so they cannot be told apart.`,
      );
  });
  const isRequestLine = header[fields.object] === "request";
  if (isRequestLine) delete fields.query;
  const seeksVerdict = header.at(-1) === "rest" && (fields.cacheStatus ?? columns.cacheStatus) === undefined;
  const layout = {
    ...unassigned,
    fields,
    isRequestLine,
    seeksVerdict,
    lacksSlash: header[fields.object] === "req_path",
  };
  const splitter = new TemplateSplitter(layout);
  if (seeksVerdict) sampleColumns(sample, splitter);
  return { ...layout, ...splitter.widened };
}

/** A log that the user describes with its server's own format string. */
export const custom: Format = {
  names: ["custom"],
  takesColumns: true,
  detect: (sample, { template, columns = {} }) => template && templateLayout(template, sample, columns),
  splitter: (layout) => new TemplateSplitter(layout),
};
