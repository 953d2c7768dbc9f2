// A start time that moves takes its end time along, as it does in a calendar.
import type { Draft, DraftField, ValueField } from "./draft.ts";

const MINUTES_PER_DAY = 24 * 60;

function toMinutes(time: unknown): number {
  const [, hours, minutes] = /^(\d\d?):(\d\d)$/.exec(String(time)) ?? [];
  return Number(hours) * 60 + Number(minutes);
}

function toTime(minutes: number): string {
  const inDay = (minutes + MINUTES_PER_DAY) % MINUTES_PER_DAY;
  return [Math.floor(inDay / 60), inDay % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

const isTime = (field: DraftField | undefined): field is ValueField => field?.property.type === "time";

/** After `changed` was edited, keeps the length that was saved, unless the end has been set by hand. */
export function keepLength(draft: Draft, saved: Draft, changed: DraftField): Draft {
  const { name } = changed.property;
  const index = draft.findIndex(({ property }) => property.name === name.replace("start", "end"));
  const [end, savedEnd] = [draft[index], saved[index]];
  const savedStart = saved.find(({ property }) => property.name === name);
  if (!isTime(changed) || !isTime(savedStart) || !isTime(end) || !isTime(savedEnd) || end.isEdited)
    return draft;
  const minutes = toMinutes(savedEnd.value) + toMinutes(changed.value) - toMinutes(savedStart.value);
  if (Number.isNaN(minutes)) return draft;
  return draft.with(index, { ...end, value: toTime(minutes), revision: (end.revision ?? 0) + 1 });
}
