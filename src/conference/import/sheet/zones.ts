import { zoneName } from "../../time.ts";
import type { Reading } from "../programme.ts";
import { plain } from "./text.ts";

/** People write EST in summer too, so a short name stands for its region and not for an offset. */
const REGIONS = {
  UTC: "utc gmt z",
  "America/New_York": "et est edt eastern",
  "America/Chicago": "ct cst cdt central",
  "America/Denver": "mt mst mdt mountain",
  "America/Los_Angeles": "pt pst pdt pacific",
  "America/Sao_Paulo": "brt",
  "Europe/London": "bst",
  "Europe/Brussels": "cet cest mez mesz",
  "Europe/Athens": "eet eest",
  "Europe/Moscow": "msk мск",
  "Africa/Lagos": "wat",
  "Africa/Johannesburg": "sast",
  "Africa/Nairobi": "eat",
  "Asia/Kolkata": "ist",
  "Asia/Jakarta": "wib",
  "Asia/Singapore": "sgt",
  "Asia/Hong_Kong": "hkt",
  "Asia/Seoul": "kst",
  "Asia/Tokyo": "jst",
  "Australia/Perth": "awst",
  "Australia/Adelaide": "acst acdt",
  "Australia/Sydney": "aet aest aedt",
  "Pacific/Auckland": "nzt nzst nzdt",
};
const ZONES = new Map(
  Object.entries(REGIONS).flatMap(([zone, names]) => names.split(" ").map((name) => [name, zone] as const)),
);
/** Short names that are also used in these zones, for another offset than the region's. */
const ALSO_IN = new Map([
  ["cst", /^Asia\/|Mexico|Costa_Rica|Guatemala|Havana/],
  ["ist", /Dublin|Jerusalem/],
  ["bst", /Dhaka/],
  ["pst", /Manila|Karachi/],
  ["mst", /Phoenix|Kuala_Lumpur/],
  ["est", /Panama|Jamaica|Australia/],
  ["aest", /Brisbane/],
  ["acst", /Darwin/],
]);

/** The pattern of a zone in plain text: `cet`, `utc+2`, `+02:00` or `europe/berlin`. */
export const ZONE = String.raw`(?:utc|gmt) ?[-+] ?\d\d?(?::?\d\d)?|\+\d\d(?::?\d\d)?|[a-z]+/[a-z_/]+|${[...ZONES.keys()].join("|")}`;
const ZONE_WORD = new RegExp(`(?<![a-z])(?:${ZONE})(?![a-z])`, "g");

/** The zone or offset that a name stands for. `timezone` decides between the meanings of a short name. */
export function readZone(text: string, { timezone }: Pick<Reading, "timezone">): string | undefined {
  const name = plain(text);
  const [, sign, hours = "", minutes = "00"] = /^(?:utc|gmt)? ?([-+]) ?(\d\d?):?(\d\d)?$/.exec(name) ?? [];
  if (sign) return zoneName(`${sign}${hours.padStart(2, "0")}:${minutes}`);
  const given = timezone && zoneName(timezone);
  if (given && ALSO_IN.get(name)?.test(given)) return given;
  return ZONES.get(name) ?? zoneName(text);
}

/** The zone that a header names, as in "Start (UTC)". In lower case, "et" and "ist" are ordinary words. */
export const zoneOfHeader = (label: string, reading: Reading): string | undefined =>
  (plain(label.replaceAll("_", " ")).match(ZONE_WORD) ?? [])
    .filter((name) => name !== "z" && (/^utc|\//.test(name) || label.includes(name.toUpperCase())))
    .map((name) => readZone(name, reading))
    .find(Boolean);
