// The small files that describe what to model: content types, sites and networks.
import { numberIn } from "../base/checks.js";
import { InputError, messageOf } from "../base/errors.js";
import { decodeText } from "../base/text.js";
import { bytesOf } from "../base/units.js";
import { catalogOfType, type ContentType } from "../models/mix.js";
import { graphOf, type Topology } from "../simulate/network/topology.js";
import type { ClientLocation, Region, SiteEntry } from "../trace/sites.js";
import { readSmallFile, readSmallTable } from "./small-table.js";

/** Reads a table of content types with the columns name, share, objects, size and alpha. */
export function readMix(path: string): Promise<ContentType[]> {
  return readSmallTable(
    path,
    { columns: ["name", "share", "objects", "size", "alpha"], fractions: ["share", "alpha"] },
    ({ text, number }) => {
      const type = {
        name: text("name"),
        share: number("share", (unit) => (unit === "%" ? 0.01 : unit === "" ? 1 : NaN)),
        objects: number("objects"),
        size: number("size", (unit) => bytesOf(`1 ${unit}`)),
        alpha: number("alpha"),
      };
      catalogOfType(type);
      return type;
    },
  );
}

export function readSiteTable(path: string): Promise<SiteEntry[]> {
  return readSmallTable(path, { columns: ["client", "site"] }, ({ text }) => ({
    client: text("client"),
    site: text("site"),
  }));
}

export function readLocations(path: string): Promise<ClientLocation[]> {
  return readSmallTable(
    path,
    { columns: ["client", "latitude", "longitude"], fractions: ["latitude", "longitude"] },
    ({ text, number }) => ({
      client: text("client"),
      latitude: numberIn("latitude", number("latitude"), -90, 90),
      longitude: numberIn("longitude", number("longitude"), -180, 180),
    }),
  );
}

export function readRegions(path: string): Promise<Region[]> {
  const edges = ["south", "west", "north", "east"] as const;
  return readSmallTable(path, { columns: ["name", ...edges], fractions: edges }, ({ text, number }) => {
    const [south, west, north, east] = edges.map((edge) => number(edge));
    return { name: text("name"), south, west, north, east };
  });
}

export async function readTopology(path: string): Promise<Topology> {
  const { name, data } = await readSmallFile(path);
  const text = decodeText(data).replace(/^\uFEFF/, "");
  try {
    const topology = JSON.parse(text);
    if (typeof topology !== "object" || topology === null || Array.isArray(topology))
      throw new InputError("A topology must be a JSON object.");
    graphOf(topology);
    return topology;
  } catch (error) {
    if (!(error instanceof SyntaxError || error instanceof InputError)) throw error;
    const position = /at position (\d+)/.exec(error.message)?.[1];
    throw new InputError(
      `${name}${position ? `, line ${text.slice(0, Number(position)).split("\n").length}` : ""}: ${messageOf(error)}`,
    );
  }
}
