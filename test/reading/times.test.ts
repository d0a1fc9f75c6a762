import fc from "fast-check";
import { DateTime } from "luxon";
import { expect, test } from "vitest";
import { DateReader } from "../../lib/reading/fields/values/dates.js";
import { read } from "../support/files.js";

const timesOf = async (values, options = {}, name = "time") => [
  ...(await read(`${name}\turl\n${values.map((value) => `${value}\t/a\n`).join("")}`, { strict: true, ...options }))
    .time,
];
const readDate = (text, order?, tz = "UTC") =>
  new DateReader(order, tz).read(Buffer.from(text), 0, Buffer.byteLength(text));
const instants = fc.integer({ min: 1e8, max: 3e9 });
const zones = fc.constantFrom("UTC", "America/St_Johns", "Asia/Kolkata", "Europe/Paris");

test.each([
  ["1700000000.1234567", 1700000000.123456],
  ["1700000000123", 1700000000.123],
  ["1700000000123.5", 1700000000.1235],
  ["1700000000123456", 1700000000.123456],
  ["1700002799999999999", 1700002799.999999],
  ["2023-11-14T22:13:20.123456789Z", 1700000000.123456],
  ["2023-11-14 23:13:20,5+01", 1700000000.5],
  ["Tue, 14 Nov 2023 22:13:20 GMT", 1700000000],
  ["[14/Nov/2023:16:13:20 -0600]", 1700000000],
  ["November 14, 2023 10:13:20 PM", 1700000000],
  ["11/14/2023 12:00 AM", 1699920000],
  ["14/11/2023", 1699920000],
  ["02.11.2023 00:00", 1698883200],
])("%s is %f", async (text, seconds) => {
  expect(await timesOf([text])).toEqual([seconds]);
});

test("dates with an offset are read as luxon wrote them", () => {
  const layouts = fc.constantFrom(
    "yyyy-MM-dd'T'HH:mm:ssZZ",
    "dd/MMM/yyyy:HH:mm:ss ZZZ",
    "yyyy/M/d H:mm:ss ZZ",
    "EEEE, MMMM d, yyyy h:mm:ss a ZZ",
  );
  fc.assert(
    fc.property(instants, zones, layouts, (seconds, zone, layout) => {
      expect(readDate(DateTime.fromSeconds(seconds, { zone, locale: "en" }).toFormat(layout))).toBe(seconds);
    }),
  );
});

test("dates without one are read in the zone, near clock changes too", () => {
  const nearChanges = fc
    .tuple(fc.constantFrom(1711846800, 1729990800), fc.integer({ min: -9000, max: 9000 }))
    .map(([change, by]) => change + by);
  fc.assert(
    fc.property(fc.oneof(instants, nearChanges), zones, (seconds, zone) => {
      const local = DateTime.fromSeconds(seconds, { zone });
      const earliest = Math.min(...local.getPossibleOffsets().map((time) => time.toSeconds()));
      expect(readDate(local.toFormat("dd/MM/yyyy HH:mm:ss"), "dmy", zone)).toBe(earliest);
    }),
  );
});

test.each([
  "2023-02-29",
  "2023-13-01",
  "2023-11-14 24:00",
  "2023-11-14 10",
  "2023-11-14 10:00 EST",
  "14/Nob/2023",
  "2023-11-14x",
  "2023-11",
  "10:00:00",
])("%s is no date", (text) => expect(readDate(text, "dmy")).toBeNaN());

test("an ambiguous date is refused until an option or a later row settles it", async () => {
  await expect(timesOf(["03/04/2024 10:00"])).rejects.toThrow(
    'line 2: "03/04/2024 10:00" can be 3 April or 4 March. Pass --date-order dmy or mdy.',
  );
  await expect(timesOf(["24-03-01 10:00"])).rejects.toThrow(/--date-order dmy, mdy or ymd/);
  expect(await timesOf(["03/04/2024"], { dateOrder: "mdy" })).toEqual([Date.UTC(2024, 2, 4) / 1000]);
  expect(await timesOf(["03/04/2024", "13/04/2024"])).toEqual([
    Date.UTC(2024, 3, 3) / 1000,
    Date.UTC(2024, 3, 13) / 1000,
  ]);
});

test("log times follow --log-tz, else --tz, unless the column says UTC", async () => {
  const noon = Date.UTC(2024, 0, 1, 12) / 1000;
  expect(await timesOf(["2024-01-01 12:00"], { tz: "Europe/Paris" })).toEqual([noon - 3600]);
  expect(await timesOf(["2024-01-01 12:00"], { tz: "Europe/Paris", logTz: "UTC" })).toEqual([noon]);
  expect(await timesOf(["2024-01-01 12:00"], { tz: "Europe/Paris" }, "Time (UTC)")).toEqual([noon]);
});

test("small numbers are seconds with a warning, unless their unit is given", async () => {
  expect((await read("time,url\n1500,/a\n")).input.warnings).toEqual([expect.stringMatching(/--time-unit/)]);
  expect(await timesOf(["1500", "7"], { timeUnit: "ms" })).toEqual([0.007, 1.5]);
  expect(await timesOf(["1500"], {}, "time_us")).toEqual([0.0015]);
});

test("a compact date is not taken for milliseconds, nor a spreadsheet's days for seconds", async () => {
  await expect(timesOf(["45243.7685"])).rejects.toThrow(/spreadsheet's count of days/);
  await expect(timesOf(["20240301103000"])).rejects.toThrow(/after the year 2099/);
});
