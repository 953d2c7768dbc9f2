import { Problem } from "../../../index.ts";
import type { Reading } from "../programme.ts";

/** The headers of each field, the likeliest first. A column goes to the first field that wants it. */
const HEADERS = {
  guid: "guid,uuid,uid",
  id: "id,code,key,ref,reference",
  title:
    "title,titel,titre,titulo,titolo,talk,session,presentation,event,vortrag,topic,subject,thema,activity,programme,program,item,what,name,summary",
  subtitle: "subtitle,untertitel,sous titre,subtitulo",
  speakers:
    "speakers,speaker,speaker names,speaker name,presenters,presenter,presenter name,presenter names,persons,people,authors,author,vortragende,referent,referenten,referentin,sprecher,intervenants,intervenant,orateur,ponente,ponentes,spreker,instructor,instructors,facilitator,host,hosts,who,by,full name,name",
  company: "company,organisation,organization,affiliation,speaker company,firma",
  abstract:
    "abstract,summary,synopsis,short description,kurzbeschreibung,resume,resumen,description,beschreibung,descripcion,details",
  description: "description,long description,beschreibung,details",
  track: "track,category,stream,theme,topic,kategorie",
  language: "language,lang,locale,sprache,langue,idioma",
  format: "format,type,kind,typ,art",
  type: "type",
  status: "status,state",
  cancelled: "cancelled,canceled,is cancelled,is canceled,abgesagt",
  room: "room,room name,location,stage,hall,venue,place,where,raum,ort,saal,salle,lieu,sala,zaal",
  day: "date,start date,datum,fecha,data,day,tag,jour,dia,dag,weekday",
  starts_at: "starts at,start datetime,start date time,datetime,date time,scheduled at",
  ends_at: "ends at,end datetime,end date time",
  start_time:
    "start time,start,starts,begin,begins,beginn,from,time,times,time slot,hour,uhrzeit,startzeit,zeit,von,debut,heure,hora,inicio,tijd,when,slot",
  end_time: "end time,end,ends,finish,finish time,until,to,ende,endzeit,bis,fin,end date",
  duration: "duration,length,minutes,mins,min,hours,dauer,lange,duree,duracion",
  timezone: "timezone,time zone,tz",
  url: "url,link,website",
};

export type Field = keyof typeof HEADERS;

const FIELDS = Object.keys(HEADERS) as Field[];
const WANTED = FIELDS.map(
  (field) => [field, HEADERS[field].split(",").map((name) => name.replaceAll(" ", ""))] as const,
);
const ALIASES: Record<string, Field> = {
  speaker: "speakers",
  date: "day",
  start: "start_time",
  time: "start_time",
  end: "end_time",
};
const SEARCHED_ROWS = 50;

export const folded = (text: string): string =>
  text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim();

/** The spellings that a header may be known by: as it is, and without a prefix, a unit or a number. */
function spellings(label: string): string[] {
  const words = folded(label.slice(0, 100))
    .replace(/\(s\)/g, "s")
    .replace(/[([].*/, "")
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();
  const bare = words
    .replace(/^(session|talk|event|presentation|proposal|submission|co) ?(?=\w\w)/, "")
    .replace(
      / ?\d+$|( in)? (hrs?|hours|h|mins?|minutes|minuten|secs?|seconds|local|utc|[ecmp][sd]?t|ces?t)$/,
      "",
    );
  return [words, bare].map((each) => each.replaceAll(" ", ""));
}

export interface Header {
  /** Its index among the rows. */
  row: number;
  labels: string[];
  /** Each field's columns. Only the speakers have more than one. */
  columns: Map<Field, number[]>;
}

export const letterOf = (index: number): string =>
  (index >= 26 ? letterOf(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26));

/** `--map`, by field. An empty column leaves the field out. */
export function mappings({ map = {} }: Reading): [Field, string][] {
  return Object.entries(map).map(([name, column]) => {
    const field =
      FIELDS.find((each) => each === name) ?? (Object.hasOwn(ALIASES, name) ? ALIASES[name] : undefined);
    if (!field)
      throw new Problem("bad-query", `map names the unknown field "${name}". Known: ${FIELDS.join(", ")}`);
    return [field, column];
  });
}

/** Of two columns with the same header, the one with more cells filled in `below` is taken. */
function assign(
  labels: string[],
  below: string[][],
  mapped: [Field, string][],
): Header["columns"] | undefined {
  const columns: Header["columns"] = new Map();
  const taken = new Set<number>();
  const give = (field: Field, indexes: number[]): void => {
    if (indexes.length > 0) columns.set(field, indexes);
    for (const index of indexes) taken.add(index);
  };
  for (const [field, name] of mapped.filter(([, name]) => name !== "")) {
    const byLabel = labels.findIndex((label) => folded(label) === folded(name));
    const index = byLabel >= 0 ? byLabel : labels.findIndex((_, place) => letterOf(place) === name);
    if (index < 0) return undefined;
    give(field, [index]);
  }
  const known = labels.map(spellings);
  const filled = labels.map((_, index) => below.filter((row) => row[index]?.trim()).length);
  for (const [field, names] of WANTED.filter(([field]) => !mapped.some(([each]) => each === field))) {
    const fitting = (name: string): number[] =>
      known
        .flatMap((each, index) => (!taken.has(index) && each.includes(name) ? index : []))
        .sort((a, b) => (filled[b] as number) - (filled[a] as number));
    const [first, ...others] = names.flatMap(fitting);
    const further =
      field === "speakers"
        ? others.filter((index) => /\d\s*$|^co\W?(speaker|presenter)/i.test(labels[index] ?? ""))
        : [];
    give(field, first === undefined ? [] : [...new Set([first, ...further])].sort((a, b) => a - b));
  }
  return columns;
}

/** In a header of two rows, a cell that is empty or a number goes by the group above it. */
function labelsOf(row: string[], above: string[]): string[] {
  let group = "";
  return row.slice(0, 500).map((cell, index) => {
    const over = above[index]?.trim() ?? "";
    group = over || group;
    return /^\d+$/.test(cell.trim()) ? `${group} ${cell.trim()}`.trim() : cell.trim() || over;
  });
}

/** The row near the top that names a title and the most other fields. */
export function findHeader(rows: string[][], reading: Reading): Header | undefined {
  const mapped = mappings(reading);
  let best: Header | undefined;
  for (const [row, cells] of rows.slice(0, SEARCHED_ROWS).entries()) {
    const labels = labelsOf(cells, rows[row - 1] ?? []);
    const below = rows.slice(row + 1, row + 1 + SEARCHED_ROWS);
    const columns = cells.some((cell) => cell.trim()) ? assign(labels, below, mapped) : undefined;
    if (columns?.has("title") && columns.size > (best?.columns.size ?? 0)) best = { row, labels, columns };
  }
  return best;
}
