import type { TalkIn } from "../programme.ts";
import { folded } from "./text.ts";

export type Status = NonNullable<TalkIn["status"]>;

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
