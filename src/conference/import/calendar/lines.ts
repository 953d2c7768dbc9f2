import type { Reading } from "../programme.ts";

const STANDARD =
  /^(?:begin|end|version|prodid|calscale|method|uid|summary|description|location|categories|class|status|url|organizer|attendee|dt(?:start|end|stamp)|duration|rrule|rdate|exdate|recurrence-id|created|last-modified|sequence|transp|priority|geo|tz\w+|x-[\w-]+) ?[;:]/i;
const IN_CAPITALS = /^[A-Z][A-Z\d_-]+[;:]/;
const TEXT = /^(?:summary|description|location|comment|x-alt-desc)[;:]/i;
const QUOTED_PRINTABLE = /^([^:]*);(?:ENCODING=)?QUOTED-PRINTABLE([^:]*):/i;
const TIME =
  /^(DTSTART|DTEND|RECURRENCE-ID)((?:;.{0,200}?)?): *(\d{4})-?(\d\d)-?(\d\d)(?:[T ](\d\d):?(\d\d)(?::?(\d\d)(?:\.\d+)?)?(Z|[+-]\d\d:?\d\d)?)?$/i;
/** A line of about this length was folded, whether or not the next one starts with a space. */
const FULL_LINE = 73;

/** A time as the standard spells it. The parser would drop an offset, and cut a zone's name at a colon. */
function standardTime(line: string, warn: Reading["warn"]): string {
  const [, name, given = "", year, month, day, hour, minute, second = "00", mark = ""] =
    TIME.exec(line) ?? [];
  if (!name) return line;
  if (!hour) return `${name};VALUE=DATE:${year}${month}${day}`;
  const named = /;TZID="?([^";]+)/i.exec(given)?.[1];
  const zone = mark.length > 1 ? `${mark.slice(0, 3)}:${mark.slice(-2)}` : named;
  if (named && mark.length === 1 && !/UTC|GMT/i.test(named))
    warn("calendar", `Times are marked both as UTC and as ${named}, and were read in that zone`);
  const [parameter, ending] = zone ? [`;TZID="${zone}"`, ""] : ["", mark.toUpperCase()];
  const range = /;RANGE=\w+/i.exec(given)?.[0] ?? "";
  return `${name}${parameter}${range}:${year}${month}${day}T${hour}${minute}${second}${ending}`;
}

/** vCalendar 1.0 writes bytes as `=C3=A9`. */
function unquoted(line: string): string {
  const [head, before, after] = QUOTED_PRINTABLE.exec(line) ?? [];
  if (!head) return line;
  const charset = /CHARSET=(ISO-8859-1|windows-1252)/i.test(head) ? "windows-1252" : "utf-8";
  const text = line
    .slice(head.length)
    .replace(/(?:=[\dA-F]{2})+/gi, (run) =>
      new TextDecoder(charset).decode(Buffer.from(run.replaceAll("=", ""), "hex")),
    );
  return `${before}${after}:${text.replace(/\r\n?|\n/g, "\\n")}`;
}

/** A calendar as the parser wants it, from one that was written by hand or by a careless program. */
export function standardLines(text: string, { warn, lose }: Reading): string {
  const isIndented = /^[ \t]{1,40}(?:BEGIN|END):VEVENT|^BEGIN:VEVENT\r?\n[ \t]/im.test(text);
  const lines: string[] = [];
  let [opening, previous] = ["", ""];
  for (const [index, raw] of text
    .trim()
    .split(/\r\n?|\n/)
    .entries()) {
    const line = isIndented && STANDARD.test(raw.trimStart()) ? raw.trimStart() : raw;
    if (!line) continue;
    const last = lines.length - 1;
    // "Location: Hall" after a description is more of its text.
    const isProse = /^DESCRIPTION/.test(opening) && /^[A-Z][a-z]+ ?: /.test(line);
    if (previous.endsWith("=") && QUOTED_PRINTABLE.test(opening)) {
      lines[last] += line.replace(/=$/, "");
    } else if (/^[ \t]/.test(line)) {
      lines[last] += line.slice(1);
    } else if ((STANDARD.test(line) && !isProse) || IN_CAPITALS.test(line)) {
      opening = line.slice(0, 200);
      lines.push(
        (QUOTED_PRINTABLE.test(opening) ? line.replace(/=$/, "") : line).replace(/^([\w-]+) (?=[;:])/, "$1"),
      );
    } else if (TEXT.test(opening)) {
      const wasFolded = previous.length >= FULL_LINE && previous.length <= 75;
      lines[last] += wasFolded ? line : `${/^DESCRIPTION/i.test(opening) ? "\\n" : " "}${line}`;
      warn(`line ${index + 1}`, "A line that is no property was read as more of the text before it");
    } else {
      lose(`line ${index + 1} ("${line.slice(0, 40)}")`, "A line that is no property was left out");
    }
    previous = line;
  }
  // A space after BEGIN:VEVENT would make it another component, and one after a time another value.
  return lines.map((line) => standardTime(unquoted(line.trimEnd()), warn)).join("\n");
}
