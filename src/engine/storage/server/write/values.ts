import { is, SQL, sql } from "drizzle-orm";
import type { Field } from "../../../schema/model.ts";
import { type Model, soleKey } from "../../../schema/model.ts";
import { type Encoding, stampValue } from "../../row-values.ts";
import { parseSqlType } from "../column-form.ts";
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
  // MariaDB takes a malformed shape for null, with no warning, and MySQL's error names no column.
  const [row] = await session
    .run(sql`select ${asFlag(sql`${valueSql(flavour, field, value)} is not null`)} as parsed`)
    .catch((error: unknown) => (flavour.isBadValue(error) ? [] : Promise.reject(error)));
  return Boolean(row?.parsed);
}

/** The key of a record as a value, for a column that points at it. */
export function keyValue(flavour: Flavour, model: Model, key: string): SQL {
  const form = flavour.formOf(soleKey(model).column);
  return form.fromText(sql`${parseKeyPart(form, key) ?? key}`);
}

export const decodeText = (flavour: Flavour, { column }: Field, text: string | null): unknown =>
  text === null ? null : flavour.formOf(column).decode(text);

/** How many digits of a second a column keeps. */
export const timeScale = ({ defaultScale }: Flavour, type: string): number =>
  parseSqlType(type).sizes[0] ?? defaultScale.time;

/** A stamp with no zone is kept in UTC. */
const parseStamp = (stamp: unknown): number => Date.parse(String(stamp).replace(/T[\d:.]+$/, "$&Z")) || 0;

/** Turns each value of a row that is not null, and each stamp, into SQL. */
export function serverEncoding(flavour: Flavour): Encoding {
  /** The next value of a stamp, with only the digits that its column keeps. */
  function nextStamp(field: Field, now: number, previous: unknown, mustMove = false): unknown {
    if (field.type === "integer") {
      const stamp = stampValue(field, now, previous) as number;
      return mustMove ? Math.max(stamp, Number(previous) + 1) : stamp;
    }
    const isTime = flavour.formOf(field.column).kind === "temporal";
    const step = isTime ? 10 ** Math.max(0, 3 - timeScale(flavour, field.column.getSQLType())) : 1;
    // Always moving a stamp of whole seconds would let a busy row run ahead of the clock.
    const time = Math.max(now, parseStamp(previous) + (mustMove || step === 1 ? step : 0));
    const date = new Date(time - (time % step));
    return isTime ? date : date.toISOString();
  }

  return {
    value: (field, value) => (value === null ? null : valueSql(flavour, field, value)),
    stamp: (field, ...rest) => valueSql(flavour, field, nextStamp(field, ...rest)),
  };
}
