const pad = (part: string | number, length = 2): string => String(part).padStart(length, "0");

/** `YYYY-MM-DD`, if the calendar has such a day. */
export function parseDate(text: string): string | undefined {
  const time = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : Number.NaN;
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(text) ? text : undefined;
}

/** `HH:MM`, from that, `9:30` or `09:30:00`. */
export function parseTime(text: string): string | undefined {
  const [, hour, minute] = /^([01]?\d|2[0-3]):([0-5]\d)(?::[0-5]\d)?$/.exec(text) ?? [];
  return hour === undefined ? undefined : `${pad(hour)}:${minute}`;
}

/**
 * An ISO time in UTC, from Unix seconds or RFC 3339. A `+` that came through a query string as a
 * space is put back, and a time with no offset is in UTC.
 */
export function parseInstant(text: string): string | undefined {
  if (/^\d{1,11}(\.\d+)?$/.test(text)) return new Date(Number(text) * 1000).toISOString();
  const form = /^(.{10})(?:[t ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(z|[-+ ]\d\d:?\d\d)?)?$/i;
  const [, date = "", time = "00:00", offset = "Z"] = form.exec(text) ?? [];
  const moment = new Date(`${date}T${time}${offset.replace(" ", "+").toUpperCase()}`);
  const valid = parseDate(date) && moment.getUTCFullYear() <= 9999 && moment.getUTCFullYear() >= 0;
  return valid ? moment.toISOString() : undefined;
}

const MONTHS = "janfebmaraprmayjunjulaugsepoctnovdec";
const LETTERS: [letters: string, part: string, pattern: string][] = [
  ["Y", "year", "\\d{4}"],
  ["y", "year", "\\d\\d"],
  ["mn", "month", "\\d\\d?"],
  ["M", "month", "[a-z]{3}"],
  ["F", "month", "[a-z]{3,9}"],
  ["dj", "day", "\\d\\d?"],
  ["D", "weekday", "[a-z]{3}"],
  ["l", "weekday", "[a-z]{6,9}"],
  ["HGhg", "hour", "\\d\\d?"],
  ["i", "minute", "\\d\\d"],
  ["s", "second", "\\d\\d"],
  ["Aa", "half", "[ap]m"],
  ["PO", "offset", "Z|[-+ ]\\d\\d:?\\d\\d"],
  ["U", "unix", "\\d{1,11}"],
];

/** Converts a value in a PHP date format to RFC 3339: a date, a time or both, as the format has them. */
export function parsePhpFormat(format: string, text: string): string | undefined {
  const names: string[] = [];
  const expanded = format === "c" ? "Y-m-d\\TH:i:sP" : format;
  const pattern = expanded.replace(/\\?./gs, (letter) => {
    const [, name, part] = LETTERS.find(([letters]) => letters.includes(letter)) ?? [];
    if (letter === "!" || letter === "|") return "";
    if (!name) return letter.slice(-1).replace(/[^\w]/, "\\$&");
    // A format that repeats a part matches nothing, which keeps the pattern short.
    if (names.includes(name)) return "(?!)";
    names.push(name);
    return `(?<${name}>${part})`;
  });
  const match = new RegExp(`^${pattern}$`, "i").exec(text);
  const parts: Record<string, string | undefined> = match?.groups ?? {};
  if (parts.unix) return parseInstant(parts.unix);
  const { year, month = "", day, hour, half, minute = 0, second = 0, offset = "" } = parts;
  const monthNumber = Number(month) || MONTHS.indexOf(month.slice(0, 3).toLowerCase()) / 3 + 1;
  const century = Number(year) < 70 ? "20" : "19";
  const date = year && day ? `${year.padStart(4, century)}-${pad(monthNumber)}-${pad(day)}` : undefined;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : hour;
  const time = hours === undefined ? undefined : `${pad(hours)}:${pad(minute)}:${pad(second)}`;
  return date && time ? `${date}T${time}${offset}` : (date ?? time);
}
