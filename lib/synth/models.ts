import type { Trace } from "../trace/trace.js";
import { ACCESS_PARAMETERS, access } from "./access.js";
import { ZIPF_PARAMETERS, independent } from "./independent.js";
import { P2P_PARAMETERS, p2p } from "./p2p.js";
import type { Parameter, SynthOptions } from "./parameters.js";
import { RENEWING_PARAMETERS, renewing } from "./renewing.js";
import { SHOT_NOISE_PARAMETERS, shotNoise } from "./shot-noise.js";
import { SITE_PARAMETERS, site } from "./site.js";
import { WEB_PARAMETERS, web } from "./web.js";

export interface Model {
  summary: string;
  parameters: Record<string, Parameter>;
  generate(options: SynthOptions): Trace;
}

/** The generators, by the names that recipes and the command line use. */
export const MODELS: Record<string, Model> = {
  independent: { summary: "independent requests under a Zipf law", parameters: ZIPF_PARAMETERS, generate: independent },
  renewing: {
    summary: "a Zipf catalog that is replaced at fixed times",
    parameters: RENEWING_PARAMETERS,
    generate: renewing,
  },
  "shot-noise": { summary: "objects that appear and fade", parameters: SHOT_NOISE_PARAMETERS, generate: shotNoise },
  access: {
    summary: "homes behind one link, with ETags, ranges and aborts",
    parameters: ACCESS_PARAMETERS,
    generate: access,
  },
  p2p: { summary: "file sharing at sites of unequal size", parameters: P2P_PARAMETERS, generate: p2p },
  web: { summary: "a day at a busy web proxy", parameters: WEB_PARAMETERS, generate: web },
  site: { summary: "a shop behind a badly set cache, with headers", parameters: SITE_PARAMETERS, generate: site },
};
