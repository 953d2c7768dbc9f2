import { is, SQL, sql } from "drizzle-orm";
import type { Row } from "../../../schema/database.ts";
import { type Field, type Model, soleKey } from "../../../schema/model.ts";
import { joinSql } from "../../statement.ts";
import { asFlag, columnValue } from "../compile.ts";
import type { Flavour } from "../flavour.ts";
import { parseKeyPart } from "../keys.ts";
import type { Session } from "./session.ts";

/** A `customType` has a conversion of its own, which comes before that of its SQL type. */
const toMember = ({ column }: Field, value: unknown): unknown =>
  column.dataType === "custom" && value !== null ? column.mapToDriverValue(value) : value;

export const valueSql = (flavour: Flavour, field: Field, value: unknown): SQL =>
  columnValue(flavour, field.column, toMember(field, value));

export async function canHold(session: Session, field: Field, value: unknown): Promise<boolean> {
  const { flavour } = session;
  const member = toMember(field, value);
  const { kind, holds, encode } = flavour.formOf(field.column);
  if (is(member, SQL)) return true;
  if (!holds(encode(member))) return false;
  if (flavour.name !== "mysql" || kind !== "other") return true;
  // MariaDB takes a malformed shape for null, with no warning.
  const [row] = await session.run(
    sql`select ${asFlag(sql`${valueSql(flavour, field, value)} is not null`)} as parsed`,
  );
  return Boolean(row?.parsed);
}

/** The key of a record as a value, for a column that points at it. */
export function keyValue(flavour: Flavour, model: Model, key: string): SQL {
  const form = flavour.formOf(soleKey(model).column);
  return form.fromText(sql`${parseKeyPart(form, key) ?? key}`);
}

export const decodeText = (flavour: Flavour, { column }: Field, text: string | null): unknown =>
  text === null ? null : flavour.formOf(column).decode(text);

/** Numbers the values to select, so that `valuesOf` can give them in order. */
export const selectList = (values: SQL[]): SQL =>
  joinSql(values.map((value, index) => sql`${value} as ${sql.raw(`v${index}`)}`));

export const valuesOf = (row: Row): (string | null)[] =>
  Object.keys(row).map((_, index) => row[`v${index}`] as string | null);
