export { access } from "./access.js";
export { independent } from "./independent.js";
export { renewing } from "./renewing.js";
export { shotNoise } from "./shot-noise.js";
export { site } from "./site.js";
export { p2p } from "./p2p.js";
export { web } from "./web.js";
