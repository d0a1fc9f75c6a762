import { knownOptions, numberIn, oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { listed, quote } from "../base/text.js";
import { bytesOf, parseCapacity } from "../base/units.js";
import { zipf } from "../stats/laws/laws.js";
import { catalogOf, sized, type Catalog, type Popularity } from "./catalog.js";
import { lfuLayer, lruLayer } from "./layer.js";

/** A kind of content, whose objects are all of one size. Give `objects` and `alpha` for a Zipf law, or any `popularity`. */
export interface ContentType {
  name: string;
  /** Its share of the bytes asked for. */
  share: number;
  /** Bytes, or text such as `10MB`. */
  size: number | string;
  objects?: number;
  alpha?: number;
  popularity?: Popularity;
}

/** What `mix` takes. */
export interface MixOptions {
  /** The size of each of the many caches near the users. */
  layer1: string | number;
  /** The size of the one cache above them. Default none. */
  layer2?: string | number;
  /** The only types that layer 1 stores. Default all. */
  dedicate?: string | readonly string[];
  /** Default `lru`, by Che's approximation. */
  policy?: "lru" | "lfu";
}

/** Byte hit ratios: of layer 1, and of both layers together. */
export interface LayerRatios {
  layer1: number;
  total: number;
}

/** What `mix` returns. */
export interface MixResult extends LayerRatios {
  policy: "lru" | "lfu";
  layer1Bytes: number;
  layer2Bytes: number;
  /** The same two as shares of requests, which small objects dominate. */
  requests: LayerRatios;
  /** Each type's own ratios, and the bytes that it takes in each layer. */
  types: (LayerRatios & { name: string; share: number; layer1Bytes: number; layer2Bytes: number })[];
  warnings: string[];
}

function sizeOf({ size }: ContentType): number {
  if (bytesOf(size) > 0 && bytesOf(size) < Infinity) return bytesOf(size);
  throw new InputError(`size must be bytes above 0, such as 10MB, not ${quote(String(size))}.`);
}

/** Checks a type, and gives its objects their size and their share of the bytes. */
export function catalogOfType(type: ContentType): Catalog {
  if (typeof type.name !== "string" || type.name === "") throw new InputError("name must be some text.");
  const popularity =
    type.popularity ?? zipf({ alpha: type.alpha as number, catalog: numberIn("objects", type.objects, 1) });
  return sized(catalogOf(popularity), sizeOf(type), numberIn("share", type.share, 0));
}

function bytesIn(name: string, value: string | number): number {
  const { capacity, unit } = parseCapacity(name, value);
  if (unit !== "bytes") throw new InputError(`${name} must be in bytes, since the types' objects differ in size.`);
  return capacity;
}

/**
 * Hit ratios for a mix of content types in one or two layers of caches, under independent requests
 * (Fricker, Robert, Roberts and Sbihi). Layer 2 is taken to see independent requests too, as it does
 * above many caches of layer 1.
 *
 * @example mix([{ name: "VoD", share: 1, objects: 1e4, size: "100MB", alpha: 0.8 }], { layer1: "100GB" }).layer1 // 0.437
 */
export function mix(types: readonly ContentType[], options: MixOptions): MixResult {
  knownOptions("mix", options ?? {}, ["layer1", "layer2", "dedicate", "policy"]);
  const [layer1Bytes, layer2Bytes] = [bytesIn("--layer1", options?.layer1), bytesIn("--layer2", options?.layer2 ?? 0)];
  const policy = oneOf("--policy", options.policy ?? "lru", ["lru", "lfu"]);
  const catalogs = types.map((type, i) => {
    try {
      return catalogOfType(type);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`Type ${i + 1}: ${error.message}`) : error;
    }
  });
  const names = types.map(({ name }) => name.toLowerCase());
  const twice = names.find((name, i) => names.indexOf(name) < i);
  if (twice !== undefined) throw new InputError(`Two types are called ${quote(twice)}.`);
  const dedicated = [options.dedicate ?? names].flat().map((name) => {
    if (names.includes(String(name).toLowerCase())) return names.indexOf(String(name).toLowerCase());
    throw new InputError(
      `--dedicate must name a type, one of ${listed(
        types.map((type) => quote(type.name)),
        "or",
      )}, not ${quote(String(name))}.`,
    );
  });
  const shares = types.reduce((sum, { share }) => sum + share, 0);
  if (!(shares > 0)) throw new InputError("At least one type must have a share above 0.");

  const layer = policy === "lru" ? lruLayer : lfuLayer;
  const stored = [...new Set(dedicated)];
  const holdings = layer(
    stored.map((i) => catalogs[i]),
    layer1Bytes,
  );
  const first = catalogs.map((missed, i) => holdings[stored.indexOf(i)] ?? { room: 0, share: 0, missed });
  const second = layer(
    first.map(({ missed }) => missed),
    layer2Bytes,
  );
  const each = types.map(({ name, share }, i) => ({
    name,
    share: share / shares,
    layer1: Math.min(1, first[i].share),
    total: Math.min(1, first[i].share + second[i].share),
    layer1Bytes: first[i].room,
    layer2Bytes: second[i].room,
  }));
  const weighted = (weights: number[]): LayerRatios => {
    const mean = (key: keyof LayerRatios): number =>
      each.reduce((sum, type, i) => sum + weights[i] * type[key], 0) / weights.reduce((sum, weight) => sum + weight);
    return { layer1: mean("layer1"), total: mean("total") };
  };
  const isWhole = [1, 100].some((whole) => Math.abs(shares / whole - 1) < 0.005);
  return {
    ...weighted(types.map(({ share }) => share)),
    policy,
    layer1Bytes,
    layer2Bytes,
    requests: weighted(types.map((type) => type.share / sizeOf(type))),
    types: each,
    warnings: isWhole ? [] : [`The shares add up to ${Number(shares.toPrecision(4))}, and are scaled to add up to 1.`],
  };
}
