const WITH_OFFSET = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d)?)(\.\d+)?([-+])(\d\d):?(\d\d)?(?::(\d\d))?$/i;

/** A time as text. One that has an offset is moved to UTC, and keeps the microseconds that `Date` would drop. */
export function toUtcText(member: unknown): string {
  if (member instanceof Date) return member.toISOString();
  const text = String(member);
  const [, date, time, fraction = "", sign, hours, minutes = 0, seconds = 0] = WITH_OFFSET.exec(text) ?? [];
  const offset = (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * (sign === "-" ? -1 : 1);
  const utc = new Date(Date.parse(`${date}T${time}Z`) - offset * 1000);
  const isOrdinary = utc.getUTCFullYear() >= 1 && utc.getUTCFullYear() <= 9999;
  return isOrdinary ? `${utc.toISOString().slice(0, 19)}${fraction}Z` : text;
}

export const toDateText = (member: unknown): string =>
  member instanceof Date ? member.toISOString().slice(0, 10) : String(member);
