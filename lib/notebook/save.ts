import { extname, resolve } from "node:path";
import { InputError } from "../base/errors.js";
import { writeFileWhole } from "../writers/file.js";
import { tableCsv } from "../tables/render.js";
import { asTable, isFigure, type Showable } from "./show.js";
import { figurePng, figureSvg } from "./static-image.js";

async function contentOf(value: Showable, ending: string): Promise<string | Buffer> {
  if (typeof value !== "object" || value === null)
    throw new InputError("save takes a figure or a table first, and then the path.");
  if (!isFigure(value) && ending === ".csv") return tableCsv(asTable(value));
  if (isFigure(value) && (ending === ".svg" || ending === ".png"))
    return ending === ".svg" ? figureSvg(value) : figurePng(value);
  throw new InputError(isFigure(value) ? "A figure is saved as .svg or .png." : "A table is saved as .csv.");
}

/**
 * Saves a figure as `.svg` or `.png`, or all rows of anything else that `show` draws as `.csv`. Returns the absolute path.
 *
 * @example await save(figures.cacheability(days), "days.svg")
 */
export async function save(value: Showable, path: string): Promise<string> {
  await writeFileWhole(path, [await contentOf(value, extname(String(path)).toLowerCase())]);
  return resolve(path);
}
