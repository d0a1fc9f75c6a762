// The logs that stand beside log_http_complete, as far as they tell how much traffic there was and of what kind.
import type { TrafficTally } from "../../trace/traffic.js";
import type { FlowRecord, UnopenedRecord } from "../records.js";

/** The lines of log_tcp_complete and log_udp_complete, and the start of those of log_dns_complete. */
const FLOW_LINE = /^\d+:\d+ (\S+) \S+ \d+ \S+ \d+ (\d+) (\d+) (\d+) (\d+) ([\d.]+)(?: [\d.]+){1,2}\r?$/;
const DNS_LINE = /^\d+ [\da-f.:]{3,} \d+ [\da-f.:]{3,} \d+ [\da-f]{1,4} (\S+ ){2}([QR][ATrRau-]{6}|-) /;
const ENCRYPTED_LINE = /^\d+:\d+ encrypted \S+ (\S+) (\d+) -?[\d.e+]+\r?$/;
const UNOPENED_LINE = /^\d+ unopened (-?[\d.e+]+) (\d+) (\d+) ([ -~]+)\r?$/;

/** A line of log_encrypted_complete. The flow's id is that of its line in the log of TCP or UDP. */
export function encryptedLine({ id, protocol, client, server, startTime }: FlowRecord, serverName: string): string {
  return `0:${id} encrypted ${protocol} ${serverName} ${client.bytes + server.bytes} ${startTime.toFixed(6)}`;
}

/** A line of log_unopened_complete. The name comes last, since it may have spaces. */
export function unopenedLine({ name, time, packets, bytes }: UnopenedRecord): string {
  return `0 unopened ${time.toFixed(6)} ${packets} ${bytes} ${name}`;
}

/** Whether text is one of these logs. */
export function isSideLog(head: string): boolean {
  const [line] = head.split("\n", 1);
  return [FLOW_LINE, DNS_LINE, ENCRYPTED_LINE, UNOPENED_LINE].some((form) => form.test(line));
}

/** Adds what a line tells to the tally, and says whether it is a line of these logs. */
export function tallySideLine(line: string, traffic: TrafficTally): boolean {
  const flow = FLOW_LINE.exec(line);
  if (flow) {
    const [packetsSent, packetsReceived, sent, received, start] = flow.slice(2).map(Number);
    // The thesis's times may be in microseconds.
    traffic.add(flow[1], start > 1e12 ? start / 1e6 : start, sent + received, packetsSent + packetsReceived);
    return true;
  }
  const [, server, serverBytes] = ENCRYPTED_LINE.exec(line) ?? [];
  if (server) traffic.addServer(server, Number(serverBytes));
  const [, time, packets, bytes, name] = UNOPENED_LINE.exec(line) ?? [];
  if (name) traffic.addUnopened(name, Number(time), Number(bytes), Number(packets));
  return Boolean(server || name) || DNS_LINE.test(line);
}
