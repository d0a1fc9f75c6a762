import type { Profile } from "../profile.js";
import { plainRules, plainZone, type ServerName, type ServerSettings } from "../settings.js";
import { http } from "./http.js";
import { nginx } from "./nginx.js";
import { varnish } from "./varnish.js";

export const PROFILES: Record<ServerName, Profile> = { nginx, varnish, http };

/** A server out of the box, with one zone of no limit that caches every path. */
export function defaultSettings(like: ServerName): ServerSettings {
  const { rules, zone } = PROFILES[like];
  const site = { names: [], rules: { ...plainRules(), ...structuredClone(rules) }, locations: [] };
  return { like, zones: [{ ...plainZone(), ...zone }], sites: [site], changes: [], logFormats: [], warnings: [] };
}
