import type { Field } from "../../../schema/model.ts";
import { type Encoding, stampValue } from "../../row-values.ts";
import { timeScale } from "./rounding.ts";
import { valueSql } from "./values.ts";
import type { WriteFlavour } from "./write-flavour.ts";

/** A stamp with no zone is kept in UTC. */
const parseStamp = (stamp: unknown): number => Date.parse(String(stamp).replace(/T[\d:.]+$/, "$&Z")) || 0;

/** Turns each value of a row that is not null, and each stamp, into SQL. */
export function serverEncoding(flavour: WriteFlavour): Encoding {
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
