import { type SQL, type SQLWrapper, sql } from "drizzle-orm";
import { isRawJson, parseExactJson } from "../../schema/exact-json.ts";
import {
  asGiven,
  BINARY,
  BOOLEAN,
  type ColumnForm,
  DECIMAL,
  floatCodec,
  isNotFinite,
  JSON_VALUE,
  parseSqlType,
  signedCodec,
  TEXT,
  type TypedColumn,
} from "../server/column-form.ts";
import { toDateText, toUtcText } from "../server/times.ts";

export const asText = (value: SQLWrapper): SQL => sql`(${value})::text`;

/** The type is named without its size, because a cast to `numeric(5, 2)` would round in silence. */
const castTo =
  (type: string) =>
  (parameter: SQLWrapper): SQL =>
    sql`${parameter}::text::${sql.raw(type)}`;

/** The parameter is not cast, so the server infers its type, whatever that is called and wherever it is defined. */
const STRING: ColumnForm = {
  ...TEXT,
  holds: (text) => !text.includes("\0"),
  toText: asText,
  fromText: asGiven,
};
const OTHER: ColumnForm = { ...STRING, kind: "other" };

const integer = (bits: bigint, type: string): ColumnForm => ({
  ...signedCodec(bits),
  toText: asText,
  fromText: castTo(type),
});

const fractional = (codec: typeof DECIMAL, type: string): ColumnForm => ({
  ...codec,
  holds: (text) => codec.holds(text) || isNotFinite(text),
  toText: asText,
  fromText: castTo(type),
});

/** JSON has times in ISO form, whatever the session's `DateStyle`. */
const isoText = (value: SQLWrapper): SQL => sql`(to_json(${value}) #>> '{}')`;

/** The server would also take words such as `now`, and dates in the session's own order. */
const isIsoTime = (text: string): boolean => /^(-?infinity|\d{4,7}-\d\d-\d\d[\w :.+-]*)$/.test(text);

const temporal = (type: string, encode: ColumnForm["encode"]): ColumnForm => ({
  ...TEXT,
  kind: "temporal",
  encode,
  holds: isIsoTime,
  toText: isoText,
  fromText: castTo(type),
});

/** Marks a time that has no offset as being in UTC. The mark goes before `BC`, and infinity takes none. */
const markUtc = (text: string): string =>
  text.replace(
    /^(\d+-\d\d-\d\d)(?:[T ]([\d:.]+))?( BC)?$/,
    (_, date, time = "00:00:00", era = "") => `${date}T${time}Z${era}`,
  );

const INSTANT: ColumnForm = {
  ...temporal("timestamptz", (member) => markUtc(toUtcText(member))),
  toText: (value) => isoText(sql`(${value}) at time zone 'UTC'`),
  decode: markUtc,
};

const BYTES: ColumnForm = {
  ...BINARY,
  toText: (value) => sql`encode(${value}, 'hex')`,
  fromText: (parameter) => sql`decode(${parameter}::text, 'hex')`,
};

const BIT: ColumnForm = { ...BOOLEAN, toText: asText, fromText: castTo("varbit") };

const TYPES: [names: string, form: ColumnForm][] = [
  ["text,varchar,character varying,name,citext", STRING],
  // A cast to text would drop the padding, which the server's own clients show.
  ["char,character,bpchar", { ...STRING, toText: isoText }],
  ["smallint,int2,smallserial", integer(16n, "int2")],
  ["integer,int,int4,serial", integer(32n, "int4")],
  ["bigint,int8,bigserial", integer(64n, "int8")],
  ["numeric,decimal", fractional(DECIMAL, "numeric")],
  ["real,float4", fractional(floatCodec(Math.fround), "float4")],
  ["double precision,float8,float", fractional(floatCodec(Number), "float8")],
  ["boolean,bool", { ...BOOLEAN, toText: asText, fromText: castTo("boolean") }],
  ["date", temporal("date", toDateText)],
  ["timestamp,timestamp without time zone", temporal("timestamp", toUtcText)],
  ["timestamptz,timestamp with time zone", INSTANT],
  ["jsonb", { ...JSON_VALUE, toText: asText, fromText: castTo("jsonb") }],
  ["json", { ...JSON_VALUE, toText: asText, fromText: castTo("json"), isUnordered: true }],
  ["bytea", BYTES],
  ["uuid", { ...OTHER, holds: (text) => /^[\da-f]{8}(-?[\da-f]{4}){3}-?[\da-f]{12}$/i.test(text) }],
  // A cast to text would add `/32` to a host's address.
  ["inet", { ...OTHER, toText: isoText }],
  [
    "xml,point,line,lseg,box,path,polygon,circle,jsonpath,xid,cid,aclitem,refcursor,pg_snapshot,txid_snapshot",
    { ...OTHER, isUnordered: true },
  ],
];
const FORMS = new Map(TYPES.flatMap(([names, form]) => names.split(",").map((name) => [name, form])));

function findScalarForm(sqlType: string): ColumnForm {
  const { name, sizes } = parseSqlType(sqlType);
  return name === "bit" && (sizes[0] ?? 1) === 1 ? BIT : (FORMS.get(name) ?? OTHER);
}

/** An item of an array, from the form in which `to_json` writes it. */
function decodeItem(form: ColumnForm, item: unknown): unknown {
  if (Array.isArray(item)) return item.map((inner) => decodeItem(form, inner));
  if (typeof item !== "string") return item;
  if (form === BYTES) return form.decode(item.slice(2));
  if (form === BIT) return form.decode(item);
  return form === INSTANT ? toUtcText(item) : item;
}

function arrayForm(sqlType: string): ColumnForm {
  const itemType = sqlType.replace(/(\[\d*\])+$/, "");
  const form = findScalarForm(itemType);
  const delimiter = itemType === "box" ? ";" : ",";
  const writeList = (items: unknown[]): string => `{${items.map(writeItem).join(delimiter)}}`;
  function writeItem(item: unknown): string {
    if (item === null) return "NULL";
    if (Array.isArray(item) && form.kind !== "json") return writeList(item);
    const text =
      (form === BYTES ? "\\x" : "") +
      form.encode(isRawJson(item) && form.kind !== "json" ? item.rawJSON : item);
    return `"${text.replace(/["\\]/g, "\\$&")}"`;
  }
  return {
    ...OTHER,
    kind: "json",
    isUnordered: form.isUnordered === true,
    toText: (value) =>
      asText(form.kind === "other" ? sql`to_json((${value})::text[])` : sql`to_json(${value})`),
    decode: (text) => (form.kind === "json" ? parseExactJson(text) : decodeItem(form, parseExactJson(text))),
    encode: (member) => (Array.isArray(member) ? writeList(member) : String(member)),
  };
}

export function buildForm(column: TypedColumn): ColumnForm {
  const sqlType = column.getSQLType();
  if (sqlType.endsWith("]")) return arrayForm(sqlType);
  const labels = column.enumValues;
  const enumForm: ColumnForm = { ...OTHER, holds: (text) => labels?.includes(text) === true };
  // A `pgEnum` gives its own name as its type, and that may be any word.
  if ("enum" in column) return enumForm;
  const form = findScalarForm(sqlType);
  // The column may be a domain over this enum, and such a domain has no `=` of its own.
  return form === OTHER && labels ? { ...OTHER, baseType: sqlType } : form;
}
