/** @jsxImportSource hono/jsx/dom */
import type { Child } from "hono/jsx/dom";
import { read, send } from "../api.ts";
import { Heading } from "../components/heading.tsx";
import { Table } from "../components/table.tsx";
import { linkHref, type Members, type Resource } from "../hal.ts";
import { formatName, formatValue } from "../labels.ts";
import { type Screen, toHash } from "../router.ts";

async function loadSection(entryPoint: Resource, by: string): Promise<Child> {
  const { body } = await send("POST", linkHref(entryPoint, "stats-ratings"), { by });
  const renderSubject = (row: Members): Child => {
    if (by === "track") return formatValue(row.track) || "No track";
    return (
      <a href={toHash(`${linkHref(entryPoint, by)}/${row[by]}`)}>{formatValue(row.title ?? row.name)}</a>
    );
  };
  const rows = (body as unknown as Members[]).map((row) => [
    renderSubject(row),
    Number(row.avg).toFixed(2),
    ...[row.count, row.min, row.max].map(formatValue),
  ]);
  if (rows.length === 0) return undefined;
  return (
    <>
      <h2>By {by}</h2>
      <Table
        label={`By ${by}`}
        columns={[formatName(by), "Average", "Ratings", "Lowest", "Highest"]}
        rows={rows}
      />
    </>
  );
}

export const ratingsScreen: Screen = async (entryPoint) => {
  const settings = linkHref(entryPoint, "conference");
  const [{ ratings_open }, sections] = await Promise.all([
    read(settings),
    Promise.all(["talk", "speaker", "track"].map((by) => loadSection(entryPoint, by))),
  ]);
  return (
    <>
      <Heading title="Ratings" />
      <p class="soft">
        {!sections.some(Boolean) && "No ratings yet. "}
        {ratings_open
          ? "Attendees can rate each talk on its page. Close"
          : "Attendees cannot rate talks now. Open"}{" "}
        the ratings in the <a href={toHash(settings)}>conference's settings</a>.
      </p>
      {sections}
    </>
  );
};
