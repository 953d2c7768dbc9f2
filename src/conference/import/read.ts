import { decode, isPlainUtf8 } from "./decode.ts";
import { parseJson } from "./json.ts";
import { pause } from "./pause.ts";
import { type Programme, type Reading, refusal } from "./programme.ts";
import { checkSize, countOf } from "./sheet/budget.ts";

const NEWLINE = 0x0a;
const XML = /^<(\?xml|!|schedule|[\w:]+(>\s*<|[\s>][^\n]*(<|xmlns)))/i;

const startsWith = (bytes: Uint8Array, mark: string): boolean =>
  [...mark].every((letter, index) => bytes[index] === letter.charCodeAt(0));

export const isSqlite = (bytes: Uint8Array): boolean => startsWith(bytes, "SQLite format 3\0");

/** A sheet's first line may look like `Name: value` too, so the next must as well, and one must be nested. */
function isYaml(text: string): boolean {
  const lines = text
    .slice(0, 20_000)
    .split(/[\r\n]+/)
    .filter((line) => !/^\s*(#|%YAML|---\s*$|$)/.test(line));
  const opens = (line: string): boolean =>
    /^ *(-\s*$|- +[{&]|(- +)*("[^"]*"|'[^']*'|[^\s,;"|][^\t,;"|]*):(\s|$))/.test(line.slice(0, 200));
  const [first = "", second = first] = lines;
  return (
    opens(first) &&
    (opens(second) || /^\s/.test(second)) &&
    (/^---/.test(text) || lines.some((line) => /^( |- )/.test(line)))
  );
}

/** Tells a file's format from its bytes, and loads only that format's reader. */
export async function readProgramme(bytes: Uint8Array, reading: Reading): Promise<Programme> {
  if (isSqlite(bytes))
    throw refusal("A SQLite file can be imported only from the command line: hallway import FILE");
  if (startsWith(bytes, "PK\x03\x04")) return (await import("./xlsx.ts")).readXlsx(bytes, reading);
  if (startsWith(bytes, "\xd0\xcf\x11\xe0"))
    throw refusal("This is an old .xls or a protected workbook. Save it as xlsx or CSV");
  if (startsWith(bytes, "\x1f\x8b")) throw refusal("The file is compressed with gzip. Unpack it first");
  checkSize({ lines: countOf(bytes, [NEWLINE]) }, reading.limits);
  // As one text, a large schedule would take twice its size in memory.
  if (XML.test(new TextDecoder().decode(bytes.subarray(0, 1000)).trimStart()) && isPlainUtf8(bytes, reading))
    return (await import("./frab-xml.ts")).readXml(bytes, reading);
  const text = decode(bytes, reading);
  await pause();
  const start = text.trimStart().slice(0, 1000);
  if (!start) throw refusal("The file is empty");
  if (XML.test(start)) return (await import("./frab-xml.ts")).readXml(Buffer.from(text), reading);
  if (/^(\{|\[\s*[[{"\]])/.test(start))
    return (await import("./data.ts")).readData(parseJson(text), "json", reading);
  if (/^BEGIN:VCALENDAR/i.test(start)) return (await import("./ical.ts")).readIcal(text, reading);
  if (/^\s*(```|\/\/|\/\*).*\s*[{<]/.test(start))
    throw refusal("Line 1 is a comment or a code fence. Remove it, and try again");
  if (isYaml(text)) {
    const parsed = (await import("./yaml.ts")).parseYaml(text, reading);
    return (await import("./data.ts")).readData(parsed, "yaml", reading);
  }
  if (start.split("\0").length > 8 || start.startsWith("%PDF"))
    throw refusal("The file is not frab XML, JSON, YAML, iCalendar, CSV or xlsx");
  return (await import("./csv.ts")).readCsv(text, reading);
}
