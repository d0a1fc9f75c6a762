import { SPACE, indexOf, lastIndexOf, spells } from "../../../base/ascii.js";
import { filtered, type Fields, type Verdict } from "../record.js";

const NO_URL = filtered("the request names no URL");

/**
 * Cuts `GET /a HTTP/1.1` into the fields `method` and `object`. The URL may hold spaces, and HTTP/0.9
 * names no protocol.
 */
export function splitRequestLine(
  fields: Fields,
  start: number,
  end: number,
  method: number,
  object: number,
): Verdict | undefined {
  const { data } = fields;
  let url = indexOf(data, SPACE, start, end);
  fields.set(method, start, url);
  const protocol = lastIndexOf(data, SPACE, url, end) + 1;
  if (protocol > url && end - protocol >= 5 && spells(data, protocol, protocol + 5, "http/")) end = protocol;
  while (url < end && data[url] === SPACE) url++;
  while (end > url && data[end - 1] === SPACE) end--;
  fields.set(object, url, end);
  return url < end && !spells(data, start, Math.min(start + 2, end), "- ") ? undefined : NO_URL;
}
