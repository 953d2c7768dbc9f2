/** @jsxImportSource hono/jsx/dom */
import type { FC } from "hono/jsx/dom";
import { read } from "../api.ts";
import { useLoad } from "../hooks.ts";
import { formatDay, formatRecord } from "../labels.ts";
import type { SpecialEditorProps } from "./field.tsx";

interface Slot {
  day: string | null;
  start_time: string | null;
  end_time: string | null;
  room: number | null;
}

function describeSlot({ day, start_time, end_time }: Slot, room: string | undefined): string {
  const time = [start_time, end_time].filter(Boolean).join("–");
  const parts = [day && formatDay(day), time, room].filter(Boolean);
  return parts.length > 0
    ? `The next release moves this talk to ${parts.join(", ")}.`
    : "The next release takes this talk off the schedule.";
}

/** Says where a talk is planned to go. The schedule editor is the place to change that. */
export const PlannedSlot: FC<SpecialEditorProps> = ({ template, record }) => {
  const slot = record?.planned as Slot | null | undefined;
  const rooms = template.properties.find(({ name }) => name === "room")?.options?.link?.href;
  const { value: room, isLoading } = useLoad(async () => {
    if (slot?.room) return read(`${rooms}/${slot.room}`).then(formatRecord, () => `room ${slot.room}`);
  }, [slot]);
  return (
    <p class="long notice planned" hidden={!slot}>
      {slot && !isLoading && describeSlot(slot, room)}
    </p>
  );
};
