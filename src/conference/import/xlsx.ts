import { Unzip, UnzipInflate, zipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";
import { Problem } from "../../index.ts";
import { type Programme, type Reading, refusal } from "./programme.ts";
import { checkSheets } from "./sheet/budget.ts";
import { fitToBudget } from "./sheet/extent.ts";
import { readSheets } from "./sheet/sheet.ts";

/** Deflate can give a thousand bytes for one, so it is fed a little at a time. */
const STEP = 4096;

/** The workbook's XML parts. What they really unpack to is counted, not what the archive claims. */
function unpack(bytes: Uint8Array, limit: number): Record<string, Uint8Array> {
  const chunks = new Map<string, Uint8Array[]>();
  let size = 0;
  const unzip = new Unzip((file) => {
    if (!/\.(xml|rels)$/.test(file.name)) return;
    chunks.set(file.name, []);
    file.ondata = (error, chunk) => {
      if (error) throw error;
      size += chunk.length;
      if (size <= limit) chunks.get(file.name)?.push(chunk.slice());
    };
    file.start();
  });
  unzip.register(UnzipInflate);
  for (let at = 0; at < bytes.length && size <= limit; at += STEP)
    unzip.push(bytes.subarray(at, at + STEP), at + STEP >= bytes.length);
  if (size > limit)
    throw new Problem("too-large", `The workbook unpacks to more than the limit of ${limit / 2 ** 20} MiB`);
  return Object.fromEntries([...chunks].map(([name, each]) => [name, Buffer.concat(each)]));
}

/** A cell as it would be typed. A time with no date is on the day that spreadsheets count from. */
function cellText(cell: unknown): string {
  if (!(cell instanceof Date)) return String(cell ?? "");
  if (Number.isNaN(cell.getTime())) return "an invalid date";
  const [day = "", clock = ""] = new Date(Math.round(cell.getTime() / 60_000) * 60_000)
    .toISOString()
    .slice(0, 16)
    .split("T");
  return day < "1905" ? clock : clock === "00:00" ? day : `${day} ${clock}`;
}

export async function readXlsx(bytes: Uint8Array, reading: Reading): Promise<Programme> {
  const sheets = await (async () => {
    const parts = unpack(bytes, reading.limits.bytes);
    if (!parts["xl/workbook.xml"])
      throw refusal("This zip file is not an xlsx workbook, or is cut off. Save the sheet as xlsx or CSV");
    // Stored, not deflated: the reader would start threads to inflate, and Workers have none.
    return readWorkbook(zipSync(fitToBudget(parts, reading.limits), { level: 0 }).slice().buffer);
  })().catch((error: unknown) => {
    throw error instanceof Problem
      ? error
      : refusal(`The workbook is broken or cut off (${(error as Error).message})`);
  });
  checkSheets(
    sheets.map(({ data }) => data),
    reading.limits,
  );
  return {
    ...readSheets(
      sheets.map(({ sheet, data }) => ({ name: sheet, rows: data.map((row) => row.map(cellText)) })),
      reading,
    ),
    format: "xlsx",
  };
}
