import type { Reading, TalkIn } from "../programme.ts";
import type { Row } from "./rows.ts";
import { folded } from "./text.ts";

type Status = NonNullable<TalkIn["status"]>;

const YES = /^(true|yes|y|x|1|ja|oui|si|sim|wahr|vrai|да|是|[✓✔✅○]\ufe0f?)$/u;
const NO = /^(false|no|n|0|nein|nee|non|nao|falsch|faux|нет|否|[✗✘❌×])$/u;
const STATUSES: [Status, RegExp][] = [
  ["cancelled", /^(cancel|abgesagt|annul|anulad|отмен)/],
  [
    "confirmed",
    /^(accept(ed|e|ee)?|confirm(ed|e|ee|ad[oa])|approved|publish(ed)?|public|scheduled|active|live|final|ok|done|complete(d)?|selected|booked|angenommen|bestatigt|zugesagt|ace[pi]t(ad)?[oa]|aprovad[oa]|confermato|bevestigd)$/,
  ],
  [
    "draft",
    /^(draft|pending|submitted|proposed|rejected|declined|withdrawn|waitlist\w*|tentative|unconfirmed|hidden|private|entwurf|abgelehnt)$/,
  ],
];

/** A cell's yes or no. */
export function answerOf(text: string): boolean | undefined {
  const word = folded(text.slice(0, 20));
  return YES.test(word) ? true : NO.test(word) ? false : undefined;
}

export function statusOf(text: string): Status | undefined {
  const word = folded(text.slice(0, 40));
  const answer = answerOf(word);
  if (answer !== undefined) return answer ? "confirmed" : "draft";
  return STATUSES.find(([, pattern]) => pattern.test(word))?.[0];
}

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
