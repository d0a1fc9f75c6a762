// Five synthetic requests, and ways to write them one to a line.
export const T = 1700000000;

export const REQUESTS = [
  { time: T, client: "192.0.2.1", method: "GET", path: "/a.png", query: "", status: 200, bytes: 1000, hit: false },
  { time: T + 1, client: "192.0.2.2", method: "GET", path: "/a.png", query: "", status: 200, bytes: 1000, hit: true },
  { time: T + 2, client: "192.0.2.1", method: "POST", path: "/form", query: "", status: 200, bytes: 5, hit: false },
  {
    time: T + 3,
    client: "2001:db8::1",
    method: "GET",
    path: "/b",
    query: "x=1&y=2",
    status: 404,
    bytes: 0,
    hit: false,
  },
  { time: T + 7000, client: "192.0.2.2", method: "GET", path: "/c", query: "", status: 200, bytes: 5e9, hit: true },
].map((request) => {
  const iso = new Date(request.time * 1000).toISOString();
  const [, day, month, year, clock] = new Date(request.time * 1000).toUTCString().split(" ");
  const uri = request.path + (request.query && `?${request.query}`);
  const cache = request.hit ? "HIT" : "MISS";
  return { ...request, iso, uri, cache, date: iso.slice(0, 10), clock, clf: `${day}/${month}/${year}:${clock} +0000` };
});

export const lines = (spell, head = "") => head + REQUESTS.map((r) => `${spell(r)}\n`).join("");
export const json = (spell) => lines((r) => JSON.stringify(spell(r)));
