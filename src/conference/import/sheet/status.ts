import type { Reading } from "../programme.ts";
import { answerOf, type Status, statusOf } from "./answers.ts";
import type { Row } from "./row.ts";

/** Gives each row's status. A talk is public only if nothing in its row leaves that in doubt. */
export function statusReader(rows: Row[], { warn }: Reading): (row: Row) => Status {
  const verdicts = (row: Row): string[] => [...row.all("status"), ...row.all("published")];
  const ticked = rows.some((row) => verdicts(row).some((cell) => statusOf(cell) === "confirmed"));
  return (row) => {
    const given = verdicts(row).filter(Boolean);
    const unknown = given.find((cell) => !statusOf(cell));
    const statuses = given.map(statusOf);
    if (unknown) warn(row.where, `The status "${unknown.slice(0, 40)}" is not known, so the talk is a draft`);
    // Breaks are seldom marked as accepted.
    const unticked = ticked && given.length === 0 && row.people.length > 0;
    if (unticked) warn(row.where, "It is not marked as accepted, as other talks are, so it is a draft");
    if (unknown || unticked || statuses.includes("draft") || row.all("hidden").some(answerOf)) return "draft";
    const cancelled = row.cell("cancelled");
    return answerOf(cancelled) || [...statuses, statusOf(cancelled)].includes("cancelled")
      ? "cancelled"
      : "confirmed";
  };
}
