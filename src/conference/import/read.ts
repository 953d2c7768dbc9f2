import { decode } from "./decode.ts";
import { type Programme, type Reading, refusal } from "./programme.ts";

export const isSqlite = (bytes: Uint8Array): boolean =>
  new TextDecoder().decode(bytes.subarray(0, 16)) === "SQLite format 3\0";

/** Tells a file's format from its bytes, and loads only that format's reader. */
export async function readProgramme(bytes: Uint8Array<ArrayBuffer>, reading: Reading): Promise<Programme> {
  if (isSqlite(bytes))
    throw refusal("A SQLite file can be imported only from the command line: hallway import FILE");
  const text = decode(bytes, reading);
  const start = text.slice(0, 1000).trimStart();
  if (!text.trim()) throw refusal("The file is empty");
  if (start.startsWith("<")) return (await import("./frab-xml.ts")).readFrabXml(text, reading);
  throw refusal("The format is not known");
}
