import { Unzip, UnzipInflate, zipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";
import { Problem } from "../../index.ts";
import { type Programme, type Reading, refusal } from "./programme.ts";
import { checkMerges, checkSheets } from "./sheet/budget.ts";
import { fitToBudget } from "./sheet/extent.ts";
import type { Area, SavedSheet } from "./sheet/grid/page.ts";
import { readSaved } from "./sheet/saved.ts";
import { layoutsOf, type Parts, type SheetLayout } from "./workbook.ts";

/** Deflate can give a thousand bytes for one, so it is fed a little at a time. */
const STEP = 4096;

/** The workbook's XML parts. What they really unpack to is counted, not what the archive claims. */
function unpack(bytes: Uint8Array, limit: number): Parts {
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

/** A merge may reach far beyond the values, as when a whole row is merged. */
function clipped(merges: Area[], rows: string[][]): Area[] {
  return merges
    .filter(({ top, left, bottom, right }) => rows[top]?.[left] && bottom >= top && right >= left)
    .map((area) => ({
      ...area,
      bottom: Math.min(area.bottom, rows.length - 1),
      right: Math.min(area.right, (rows[area.top] as string[]).length - 1),
    }));
}

function savedSheet(name: string, data: unknown[][], layout: SheetLayout, reading: Reading): SavedSheet {
  const rows = data.map((row) => row.map(cellText));
  for (const row of layout.hiddenRows.filter((row) => rows[row - 1]?.some(Boolean)))
    reading.warn(`${name}, row ${row}`, "The row is hidden, but was read. Delete it to leave it out");
  for (const address of layout.valueless)
    reading.lose(
      `${name}, cell ${address}`,
      "Its formula has an error or no saved result. Mend it in a spreadsheet program, and save again",
    );
  return { name, rows, merges: clipped(layout.merges, rows) };
}

async function open(bytes: Uint8Array, { limits }: Reading) {
  try {
    const parts = unpack(bytes, limits.bytes);
    if (parts["content.xml"]) throw refusal("This is an OpenDocument file. Save it as xlsx or CSV");
    if (!parts["xl/workbook.xml"])
      throw refusal("This zip file is not an xlsx workbook, or is cut off. Save the sheet as xlsx or CSV");
    const fitted = fitToBudget(parts, limits);
    // Stored, not deflated: the reader would start threads to inflate, and Workers have none.
    const sheets = await readWorkbook(zipSync(fitted, { level: 0 }).slice().buffer);
    return { sheets, layouts: layoutsOf(fitted) };
  } catch (error) {
    throw error instanceof Problem
      ? error
      : refusal(`The workbook is broken or cut off (${(error as Error).message})`);
  }
}

export async function readXlsx(bytes: Uint8Array, reading: Reading): Promise<Programme> {
  const { sheets, layouts } = await open(bytes, reading);
  checkSheets(
    sheets.map(({ data = [] }) => data),
    reading.limits,
  );
  const shown = sheets.flatMap(({ sheet, data = [] }, index) => {
    const layout = layouts[index] as SheetLayout;
    if (!layout.hidden) return savedSheet(sheet, data, layout, reading);
    if (data.length > 0)
      reading.lose(`sheet ${sheet}`, "The sheet is hidden, so it was skipped. Unhide it to import it");
    return [];
  });
  checkMerges(shown, reading.limits);
  return { ...(await readSaved(shown, reading)), format: "xlsx" };
}
