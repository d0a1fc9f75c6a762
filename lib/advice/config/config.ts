/** Actions as configuration. Of the log's text, only names that match PLAIN_NAME ever get here. */
import type { ServerSettings } from "../../simulate/servers/settings.js";
import type { Proposal } from "../plan.js";
import type { AdviceResult } from "../result.js";
import { nginxParts } from "./nginx.js";
import { varnishParts } from "./varnish.js";

export function configOf(
  today: ServerSettings,
  actions: readonly Proposal[],
): Pick<AdviceResult, "config" | "configParts"> {
  if (actions.length === 0 || today.like === "http") return { config: null, configParts: [] };
  const configParts = today.like === "nginx" ? nginxParts(today, actions) : varnishParts(actions);
  return { config: configParts.map(({ text }) => text).join("\n"), configParts };
}
