/** A change that might be advised, and the settings that some of them come to. */
import type { Location, RuleChange, ServerRules, ServerSettings, Site, Zone } from "../simulate/servers/settings.js";
import type { Action } from "./result.js";

/** Rules that know to which of a configuration's blocks they belong. */
export type PlacedRules = ServerRules & { block: number };

export type Edit = (rules: ServerRules) => Partial<ServerRules>;

/** Some paths, and the rules that they have today. */
export interface Scope extends Omit<RuleChange, "rules"> {
  today: PlacedRules;
}

export interface Proposal extends Pick<
  Action,
  "kind" | "target" | "title" | "evidence" | "risk" | "seconds" | "size" | "curve"
> {
  /** The rules that it changes: within `scope`, or else everywhere. */
  edit?: Edit;
  scope?: Scope;
  zone?: Partial<Zone>;
  /** For a lifetime: whether it replaces the origin's, and whether requests with cookies must newly be kept out. */
  overrides?: boolean;
  guardsCookies?: boolean;
  /** For static files: the folders that have them. */
  folders?: string[];
  /** It eases misses that other changes might remove, so it is advised only if it adds to those. */
  isFallback?: boolean;
  /** It may serve outdated replies that the origin has not allowed, so the simulation must show few. */
  mayServeStale?: boolean;
}

/** What a search of the log found: changes to try, and those that it must not advise. */
export interface Found {
  proposals: Proposal[];
  rejected: { kind: Action["kind"]; target: string; reason: string }[];
}

function mapRules(settings: ServerSettings, change: (rules: ServerRules) => ServerRules): ServerSettings {
  const within = <Block extends Site | Location>(block: Block): Block => ({
    ...block,
    rules: change(block.rules),
    locations: block.locations.map(within),
  });
  return { ...settings, sites: settings.sites.map(within) };
}

/** The same cache, with its blocks numbered and with the changes for all paths written into each. */
export function placed(settings: ServerSettings): ServerSettings {
  const everywhere: Partial<ServerRules> = {};
  let changes: RuleChange[] = [];
  for (const change of settings.changes) {
    if (change.prefix ?? change.pattern) changes.push(change);
    else {
      Object.assign(everywhere, change.rules);
      changes = changes.map((earlier) => ({ ...earlier, rules: { ...earlier.rules, ...change.rules } }));
    }
  }
  let block = 0;
  return { ...mapRules(settings, (rules): PlacedRules => ({ ...rules, ...everywhere, block: block++ })), changes };
}

/** A server or a location of a configuration. */
export interface Block {
  site: Site;
  location?: Location;
  rules: PlacedRules;
}

export function blocksOf({ sites }: ServerSettings): Block[] {
  const within = (site: Site, location?: Location): Block[] => [
    { site, location, rules: (location ?? site).rules as PlacedRules },
    ...(location ?? site).locations.flatMap((inner) => within(site, inner)),
  ];
  return sites.flatMap((site) => within(site));
}

/** Some rules after the proposals that change all paths. */
export function editedRules(rules: ServerRules, proposals: readonly Proposal[]): ServerRules {
  const edits = proposals.flatMap(({ edit, scope }) => (edit && !scope ? [edit] : []));
  return edits.reduce((edited, edit) => ({ ...edited, ...edit(edited) }), rules);
}

/** The rules that a proposal with a scope sets there. */
export function scopedRules({ edit, scope }: Proposal, proposals: readonly Proposal[]): Partial<ServerRules> {
  return edit && scope ? edit(editedRules(scope.today, proposals)) : {};
}

/** Later ones overrule earlier ones: all paths, folders, then patterns as in nginx, and last the dropping of cookies. */
export function byPrecedence(proposals: readonly Proposal[]): Proposal[] {
  const rank = ({ kind, scope }: Proposal): number =>
    kind === "ignore-cookies" ? 3 : scope?.pattern ? 2 : scope ? 1 : 0;
  return [...proposals].sort((a, b) => rank(a) - rank(b));
}

export function settingsWith(today: ServerSettings, proposals: readonly Proposal[]): ServerSettings {
  const scoped = byPrecedence(proposals).filter(({ scope }) => scope);
  const changes = scoped.map((proposal) => ({
    prefix: proposal.scope?.prefix,
    pattern: proposal.scope?.pattern,
    rules: scopedRules(proposal, proposals),
  }));
  return {
    ...mapRules(today, (rules) => editedRules(rules, proposals)),
    changes: [...today.changes, ...changes],
    zones: proposals.reduce((zones, { zone }) => (zone ? zonesWith(zones, zone) : zones), today.zones),
  };
}

/** The sum of the zones' sizes; null if one has no limit. */
export function sizeOf(zones: readonly Zone[]): number | null {
  return zones.some(({ size }) => size === null) ? null : zones.reduce((sum, { size }) => sum + (size ?? 0), 0);
}

/** Zones share a size in the proportions of their own. Their other limits are only ever raised. */
export function zonesWith(zones: readonly Zone[], { size, keysZone, inactive }: Partial<Zone>): Zone[] {
  const total = sizeOf(zones);
  const raised = (own: number | null, wanted?: number | null): number | null =>
    own === null || wanted === null ? null : Math.max(own, wanted ?? 0);
  return zones.map((zone) => {
    const share = total ? (zone.size as number) / total : 1 / zones.length;
    return {
      ...zone,
      size: size === undefined ? zone.size : size && Math.round(size * share),
      keysZone: raised(zone.keysZone, keysZone),
      inactive: raised(zone.inactive, inactive),
    };
  });
}

export function including<Item>(list: readonly Item[], ...items: Item[]): Item[] {
  return [...new Set([...list, ...items])];
}

export function without<Item>(list: readonly Item[], item: Item): Item[] {
  return list.filter((other) => other !== item);
}
