/** The pages and files of a synthetic shop, and what its origin answers for each. */
import type { Random } from "../base/random.js";
import { lognormal, traitsOf, weightedIndex, zipfWeights } from "./draws.js";

/** One part of the site. */
export interface Section {
  /** Its weight among the requests. */
  share: number;
  objects: number;
  url(rank: number): string;
  contentType: string;
  medianBytes: number;
  cacheControl: string;
  status?: number;
  /** Text is compressed, and varies on Accept-Encoding. */
  isText?: boolean;
  /** The seconds between the edits of one object. */
  editedEvery?: number;
  /** Whether campaigns link to it. */
  isAdvertised?: boolean;
  /** Each client gets a reply of its own. */
  isPersonal?: boolean;
}

const WORDS = ["oak", "linen", "copper", "wool", "slate", "maple", "clay", "reed", "amber", "birch", "flax"];
const THINGS = ["chair", "lamp", "table", "rug", "shelf", "vase", "stool", "mirror", "bowl", "bench", "clock", "desk"];
const slug = (rank: number): string => `${WORDS[rank % WORDS.length]}-${THINGS[rank % THINGS.length]}-${100 + rank}`;
const BUNDLES = ["app", "vendor", "theme", "gallery", "checkout", "search"];
const MISSING = ["/apple-touch-icon.png", "/favicon-32x32.png", "/ads.txt", "/wp-login.php", "/sitemap_index.xml"];
const HTML = { contentType: "text/html", isText: true };
const [HOUR, DAY] = [3600, 86_400];
const A_YEAR = "public, max-age=31536000";

export const SECTIONS: Section[] = [
  {
    ...HTML,
    share: 4,
    objects: 1,
    url: () => "/",
    medianBytes: 60_000,
    cacheControl: "public, max-age=60",
    editedEvery: 2 * HOUR,
    isAdvertised: true,
  },
  {
    ...HTML,
    share: 20,
    objects: 500,
    url: (rank) => `/products/${slug(rank)}`,
    medianBytes: 45_000,
    cacheControl: "public, max-age=60",
    editedEvery: 20 * DAY,
    isAdvertised: true,
  },
  {
    ...HTML,
    share: 11,
    objects: 80,
    url: (rank) => `/blog/caring-for-your-${slug(rank)}`,
    medianBytes: 35_000,
    cacheControl: "public, max-age=86400",
    isAdvertised: true,
  },
  {
    ...HTML,
    share: 5,
    objects: 60,
    url: (rank) => `/category/${THINGS[rank % THINGS.length]}s?page=${1 + Math.floor(rank / THINGS.length)}`,
    medianBytes: 70_000,
    cacheControl: "public, max-age=600",
    editedEvery: 3 * HOUR,
  },
  {
    share: 16,
    objects: 6,
    url: (rank) => `/static/${BUNDLES[rank]}.js?v=${41 + rank}`,
    contentType: "text/javascript",
    isText: true,
    medianBytes: 140_000,
    cacheControl: A_YEAR,
  },
  {
    share: 6,
    objects: 3,
    url: (rank) => `/static/${BUNDLES[rank]}.css?v=${17 + rank}`,
    contentType: "text/css",
    isText: true,
    medianBytes: 50_000,
    cacheControl: A_YEAR,
  },
  {
    share: 27,
    objects: 1500,
    url: (rank) => `/images/${slug(rank % 500)}-${1 + Math.floor(rank / 500)}.jpg`,
    contentType: "image/jpeg",
    medianBytes: 80_000,
    cacheControl: "public, max-age=604800",
  },
  {
    share: 4,
    objects: 20,
    url: (rank) => `/api/stock?item=${100 + rank}`,
    contentType: "application/json",
    medianBytes: 400,
    cacheControl: "max-age=5",
    editedEvery: 60,
  },
  {
    ...HTML,
    share: 4,
    objects: 3,
    url: (rank) => `/account/${["basket", "orders", "checkout"][rank]}`,
    medianBytes: 25_000,
    cacheControl: "private, no-store",
    isPersonal: true,
  },
  {
    share: 3,
    objects: MISSING.length,
    url: (rank) => MISSING[rank],
    contentType: "text/html",
    medianBytes: 1200,
    cacheControl: "-",
    status: 404,
  },
];

export interface Content {
  section: Section;
  url: string;
  /** Before compression. */
  bytes: number;
  etag?: string;
}

/** Draws an object by its popularity, in the version that the origin has at some time. */
export function contentDraw(seed: number): (random: Random, time: number) => Content {
  const drawSection = weightedIndex(SECTIONS.map(({ share }) => share));
  const drawRanks = SECTIONS.map(({ objects }) => weightedIndex(zipfWeights(objects, 0.9)));
  return (random, time) => {
    const index = drawSection(random);
    const [section, rank] = [SECTIONS[index], drawRanks[index](random)];
    const key = 10_000 * index + rank;
    const traits = traitsOf(seed, key);
    const size = section.medianBytes * lognormal(traits, 0.5);
    const edition = section.editedEvery ? Math.floor(time / section.editedEvery + traits()) : 0;
    const version = section.isPersonal ? random : traitsOf(seed + edition + 1, key);
    const bytes = Math.round(size * (0.95 + 0.1 * version()));
    const hasEtag = !section.isPersonal && section.status === undefined;
    const etag = hasEtag ? `"${Math.floor(version() * 2 ** 32).toString(16)}"` : undefined;
    return { section, url: section.url(rank), bytes, etag };
  };
}
