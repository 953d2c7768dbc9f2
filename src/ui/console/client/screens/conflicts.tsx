/** @jsxImportSource hono/jsx/dom */
import type { Child } from "hono/jsx/dom";
import { read } from "../api.ts";
import { Heading } from "../components/heading.tsx";
import { Table } from "../components/table.tsx";
import { linkHref } from "../hal.ts";
import { formatDay } from "../labels.ts";
import { type Screen, toHash } from "../router.ts";

interface Talk {
  id: number;
  title: string;
  starts_at: string | null;
  ends_at: string | null;
}

interface Conflict {
  message: string;
  talks: Talk[];
}

const formatSlot = ({ starts_at, ends_at }: Talk): string =>
  starts_at
    ? `${formatDay(starts_at.slice(0, 10))}, ${starts_at.slice(11, 16)}–${ends_at?.slice(11, 16) ?? ""}`
    : "";

export const conflictsScreen: Screen = async (entryPoint) => {
  const { conflicts } = await read<{ conflicts: Conflict[] }>(linkHref(entryPoint, "conflicts"));
  const renderTalk = (talk: Talk): Child => (
    <div>
      <a href={toHash(`${linkHref(entryPoint, "talk")}/${talk.id}`)}>{talk.title}</a>{" "}
      <span class="soft">{formatSlot(talk)}</span>
    </div>
  );
  return (
    <>
      <Heading title="Conflicts" />
      <Table
        label="Conflicts"
        columns={["Conflict", "Talks"]}
        rows={conflicts.map(({ message, talks }) => [message, talks.map(renderTalk)])}
        empty="No room or speaker is booked twice."
      />
    </>
  );
};
