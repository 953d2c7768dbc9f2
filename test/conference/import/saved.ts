import { strToU8, zipSync } from "fflate";
import { readProgramme } from "../../../src/conference/import/read.ts";

/** A file's talks as "day start-end|room|title|speakers", with what the reader said of it. */
export async function read(file, options = {}) {
  const [warnings, losses] = [[], []];
  const { talks } = await readProgramme(typeof file === "string" ? strToU8(file) : file, {
    date: "2026-06-18",
    limits: { bytes: 2 ** 22, talks: 1000 },
    warn: (where, message) => warnings.push(`${where}: ${message}`),
    lose: (where, message) => losses.push(`${where}: ${message}`),
    ...options,
  });
  const lines = talks.map(({ start, end, room, title, speakers }) =>
    [
      `${start?.day?.slice(8) ?? ""} ${start?.clock ?? ""}-${end?.clock ?? ""}`,
      room ?? "",
      title,
      speakers.map(({ name }) => name).join(),
    ].join("|"),
  );
  return { talks, lines, warnings, losses };
}

const OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

function cellXml(value, address) {
  if (value === "") return "";
  if (typeof value === "number") return `<c r="${address}"><v>${value}</v></c>`;
  if (typeof value === "object") return `<c r="${address}" ${value.attributes ?? ""}>${value.xml}</c>`;
  return `<c r="${address}" t="inlineStr"><is><t>${value}</t></is></c>`;
}

function sheetXml({ rows, merges = [], hiddenRows = [] }) {
  const data = rows.map((row, index) => {
    const cells = row.map((value, column) => cellXml(value, "ABCDEFGH"[column] + (index + 1)));
    return `<row r="${index + 1}" hidden="${hiddenRows.includes(index + 1)}">${cells.join("")}</row>`;
  });
  const merged = merges.map((area) => `<mergeCell ref="${area}"/>`).join("");
  return `<worksheet><sheetData>${data.join("")}</sheetData><mergeCells>${merged}</mergeCells></worksheet>`;
}

/** Style 1 is a time of day, and style 2 a date. */
export function workbook(...sheets) {
  const each = (make) => sheets.map(make).join("");
  const parts = {
    "xl/workbook.xml": `<workbook xmlns:r="${OFFICE}"><sheets>${each(({ name = "Plan", state = "visible" }, id) => `<sheet name="${name}" sheetId="9" state="${state}" r:id="s${id}"/>`)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each((_, id) => `<Relationship Id="s${id}" Type="${OFFICE}/worksheet" Target="${id}.xml"/>`)}</Relationships>`,
    "xl/styles.xml":
      '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="20"/><xf numFmtId="14"/></cellXfs></styleSheet>',
    ...Object.fromEntries(sheets.map((sheet, id) => [`xl/${id}.xml`, sheetXml(sheet)])),
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, text]) => [name, strToU8(text)])));
}
