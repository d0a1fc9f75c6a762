import fc from "fast-check";

const FIREFOX = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0";
/** Each agent, and whether it is a bot. */
export const AGENTS = {
  [FIREFOX]: false,
  [FIREFOX.replaceAll(" ", "+")]: false,
  [FIREFOX.replaceAll(" ", "%20")]: false,
  "Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)": true,
  "curl/8.5.0": true,
  "-": false,
};

const url = fc
  .tuple(
    fc.constantFrom("", "", "http://A.example", "https://b.example:8080"),
    fc.constantFrom("/", "/img/", "/img/old.v2/", "/api/"),
    fc.constantFrom("", "a.gif", "a.GIF", "b.tar.gz", "c", "it's,odd.jpg", "d.jsp;id=1.2x-"),
    fc.constantFrom("", "", "?v=1", "?next=/x/y.png"),
  )
  .map((parts) => parts.join(""));

/** Requests with every label, over the night on which Paris puts its clocks forward. */
export const labelledRows = fc
  .array(
    fc.record({
      time: fc.integer({ min: 1711830000, max: 1711870000 }),
      object: url,
      bytes: fc.constantFrom(0, 999, 1000, 1001, 5e9),
      client: fc.constantFrom("8", "08", "1", "0", "192.0.2.8", "-"),
      contentType: fc.constantFrom("image/gif", "Text/HTML; charset=utf-8", "text/html", "-"),
      status: fc.constantFrom(200, 206, 304, 404, 500),
      method: fc.constantFrom("GET", "GET", "HEAD", "post"),
      agent: fc.constantFrom(...Object.keys(AGENTS)),
    }),
    { minLength: 5, maxLength: 50, size: "max" },
  )
  .map((rows) => rows.toSorted((a, b) => a.time - b.time));

export function asCsv(rows) {
  const line = (cells) => `${cells.map((cell) => (/[,; ]/.test(cell) ? `"${cell}"` : cell)).join(",")}\n`;
  return line(Object.keys(rows[0])) + rows.map((row) => line(Object.values(row))).join("");
}
