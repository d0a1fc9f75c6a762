/** What a field of a record can mean. Where two roles want one column, the earlier gets it. */
export const ROLES = [
  "time",
  "date",
  "object",
  "query",
  "bytes",
  "keySize",
  "method",
  "status",
  "client",
  "site",
  "host",
  "contentType",
  "etag",
  "hasEtag",
  "cookies",
  "range",
  "rangeStart",
  "rangeEnd",
  "totalSize",
  "contentLength",
  "cacheStatus",
  "cacheControl",
  "agent",
  "vary",
  "acceptEncoding",
  "acceptLanguage",
  "accept",
  "origin",
  "hasCookie",
  "setCookie",
  "authorization",
  "expires",
  "lastModified",
  "age",
  "responseTime",
  "loggedMethod",
  "count",
  "isFromClient",
] as const;
export type Role = (typeof ROLES)[number];

/** Columns by name, or by number from 1. An empty name leaves a role unused. */
export type ColumnChoices = Partial<Record<Role, string | number>>;

/** The index of each role's field. */
export type RoleFields = Partial<Record<Role, number>>;

/** What only the rules of a real cache need. These are read if the label `cacheControl` is. */
export const RULE_ROLES: readonly Role[] = [
  "hasCookie",
  "setCookie",
  "authorization",
  "expires",
  "lastModified",
  "age",
  "responseTime",
];

export function isPosition(choice: string | number | undefined): boolean {
  return /^[1-9]\d*$/.test(String(choice));
}
