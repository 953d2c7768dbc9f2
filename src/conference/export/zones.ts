/** Names that Java or Android may not know, each with one whose clocks show the same today. */
const SUBSTITUTES = new Map([
  ["EST", "America/Panama"],
  ["MST", "America/Phoenix"],
  ["HST", "Pacific/Honolulu"],
  ["ROC", "Asia/Taipei"],
  ["US/Pacific-New", "America/Los_Angeles"],
  ["Canada/East-Saskatchewan", "America/Regina"],
  ["America/Coyhaique", "America/Punta_Arenas"],
]);

/** XML Schema takes offsets up to this one, and Java up to 18:00. */
const MAX_OFFSET = "14:00";

/** The zone that a feed names and gives its times in. Giggity refuses a feed whose zone Java does not know. */
export function portableZone(zone: string): string {
  if (/^[+-]/.test(zone) && zone.slice(1) > MAX_OFFSET) return "UTC";
  return SUBSTITUTES.get(zone) ?? zone;
}
