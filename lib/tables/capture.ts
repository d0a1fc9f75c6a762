import { ratio } from "../base/arrays.js";
import { formatBytes } from "../base/text.js";
import type { CaptureSummary, Traffic } from "../trace/traffic.js";
import { column, type Table } from "./table.js";

const SHOWN_SERVERS = 20;

/** What a probe made of its packets, and what it could not read. */
export function capture(summary: CaptureSummary): Table {
  const counts = {
    [`Packets (${formatBytes(summary.bytes)})`]: summary.packets,
    "Packets cut by the snap length": summary.cutPackets,
    "Packets neither TCP nor UDP": summary.otherPackets,
    ...Object.fromEntries(Object.entries(summary.tunnels ?? {}).map(([name, count]) => [`Packets in ${name}`, count])),
    "TCP connections": summary.tcpConnections,
    [`Gaps in TCP streams (${formatBytes(summary.gapBytes)})`]: summary.gaps,
    "UDP flows": summary.udpFlows,
    "HTTP requests": summary.httpRequests,
    "HTTP requests without a reply": summary.unanswered,
    "DNS transactions": summary.dnsTransactions,
    ...Object.fromEntries(Object.entries(summary.unread).map(([reason, count]) => [`Unread: ${reason}`, count])),
  };
  return {
    title: "What the capture held",
    columns: [column.plain("what", "What"), column.plain("count", "Count")],
    rows: Object.entries(counts).map(([what, count]) => ({ what, count })),
  };
}

/** The servers with the most encrypted bytes. One row holds the rest, so that the rows add up to the total. */
function encryptedServers({ servers, encryptedBytes, encryptedConnections, bytes: allBytes }: Traffic): Table {
  const shown = servers.slice(0, SHOWN_SERVERS);
  const total = { server: "Total", connections: encryptedConnections, bytes: encryptedBytes };
  const rest = { ...total, server: "All others" };
  for (const { connections, bytes } of shown) {
    rest.connections -= connections;
    rest.bytes -= bytes;
  }
  return {
    title: "Encrypted bytes by server",
    columns: [
      column.plain("server", "Server"),
      column.plain("connections", "Connections"),
      column.bytes("bytes", "Traffic"),
      column.percent("share", "Of all traffic"),
    ],
    rows: [...shown, ...(rest.bytes > 0 ? [rest] : [])].map((row) => ({ ...row, share: ratio(row.bytes, allBytes) })),
    total: { ...total, share: ratio(encryptedBytes, allBytes) },
  };
}

function unopenedKinds({ unopened, bytes: allBytes }: Traffic): Table {
  return {
    title: "What could not be opened",
    columns: [
      column.plain("name", "What"),
      column.plain("packets", "Packets"),
      column.bytes("bytes", "Traffic"),
      column.percent("share", "Of all traffic"),
    ],
    rows: unopened.map((kind) => ({ ...kind, share: ratio(kind.bytes, allBytes) })),
  };
}

/** The traffic whose requests cannot be seen: a table of the encrypted and one of the unopened, if there is any. */
export function unseenTraffic(traffic: Traffic): Table[] {
  return [
    ...(traffic.servers.length > 0 && traffic.encryptedBytes > 0 ? [encryptedServers(traffic)] : []),
    ...(traffic.unopened.length > 0 ? [unopenedKinds(traffic)] : []),
  ];
}
