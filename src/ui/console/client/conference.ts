// The screens that only the conference has. Each shows when the entry point has the link of its name.
import { read, send } from "./api.ts";
import { type Content, h, heading, table, titled } from "./dom.ts";
import { hrefOf, type Members, type Resource, textOf } from "./hal.ts";
import { importView } from "./import.ts";
import { hashOf } from "./navigation.ts";

const recordLink = (entry: Resource, rel: string, id: unknown, label: unknown): HTMLElement =>
  h("a", { href: hashOf(`${hrefOf(entry, rel)}/${id}`) }, String(label));

async function conflictsView(entry: Resource): Promise<Content> {
  const conflicts = (await read(hrefOf(entry, "conflicts"))).conflicts as {
    message: string;
    talks: Record<string, string>[];
  }[];
  const talk = ({ id, title, starts_at, ends_at }: Record<string, string>): HTMLElement =>
    h(
      "div",
      {},
      recordLink(entry, "talk", id, title),
      h(
        "span",
        { class: "soft" },
        ` ${starts_at?.slice(0, 16).replace("T", " ") ?? ""}–${ends_at?.slice(11, 16) ?? ""}`,
      ),
    );
  const rows = conflicts.map(({ message, talks }) => [message, talks.map(talk)]);
  return [
    heading("Conflicts"),
    rows.length > 0
      ? table("Conflicts", ["Conflict", "Talks"], rows)
      : h("p", {}, "No room or speaker is booked twice."),
  ];
}

async function ratingsView(entry: Resource): Promise<Content> {
  const sections = ["talk", "speaker", "track"].map(async (by) => {
    const figures = (await send("POST", hrefOf(entry, "stats-ratings"), { by })).body as unknown as Members[];
    const rows = figures.map((row) => [
      by === "track"
        ? textOf(row.track) || "No track"
        : recordLink(entry, by, row[by], row.title ?? row.name),
      Number(row.avg).toFixed(2),
      ...[row.count, row.min, row.max].map(textOf),
    ]);
    return [
      h("h2", {}, `By ${by}`),
      rows.length > 0
        ? table(`By ${by}`, [titled(by), "Average", "Ratings", "Lowest", "Highest"], rows)
        : h("p", { class: "soft" }, "No ratings yet."),
    ];
  });
  return [heading("Ratings"), await Promise.all(sections)];
}

export const CONFERENCE_SCREENS: Record<
  string,
  [label: string, view: (entry: Resource) => Content | Promise<Content>]
> = {
  import: ["Import", importView],
  conflicts: ["Conflicts", conflictsView],
  "stats-ratings": ["Ratings", ratingsView],
};
