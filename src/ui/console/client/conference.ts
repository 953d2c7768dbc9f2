// The screens that only the conference has. Each shows when the entry point has the link of its name.
import type { Report } from "../../../conference/import/programme.ts";
import { read, send } from "./api.ts";
import { announce, button, type Content, fill, h, heading, notice, table, titled } from "./dom.ts";
import { editorFor } from "./editors.ts";
import { attempt } from "./form.ts";
import { type Members, type Resource, textOf, withQuery } from "./hal.ts";
import { hashOf } from "./navigation.ts";

const hrefOf = (entry: Resource, rel: string): string => entry._links?.[rel]?.href ?? "";
const recordLink = (entry: Resource, rel: string, id: unknown, label: unknown): HTMLElement =>
  h("a", { href: hashOf(`${hrefOf(entry, rel)}/${id}`) }, String(label));

function reportOf(report: Report): Content {
  const counts = ["created", "updated", "unchanged", "removed"] as const;
  const section = (title: string, head: string[], rows: Content[][]): Content =>
    rows.length > 0 && [h("h2", {}, title), table(title, head, rows)];
  return [
    table(
      "Counts",
      ["Records", ...counts.map(titled)],
      (["talks", "speakers", "rooms"] as const).map((kind) => [
        titled(kind),
        ...counts.map((count) => report[kind][count]),
      ]),
    ),
    section(
      "Warnings",
      ["Where", "What"],
      report.warnings.map(({ where, message }) => [where, message]),
    ),
    section("Columns", ["Field", "Column"], Object.entries(report.columns ?? {})),
    section(
      "Changes",
      ["Change", "Record", "Fields"],
      report.changes
        .filter(({ change }) => change !== "created")
        .map(({ change, kind, name, fields }) => [`${titled(change)} ${kind}`, name, fields?.join(", ")]),
    ),
  ];
}

const OPTIONS = {
  timezone: { type: "string", description: "For times that name none, such as Europe/Brussels" },
  date: { type: "string", format: "date", description: "The first day, for a sheet with no dates" },
  date_order: { enum: ["dmy", "mdy"], description: "How to read 03/04/2026" },
  encoding: { type: "string", description: "If letters come out wrong" },
  source: { type: "string", description: "To keep several files apart" },
  prune: { type: "boolean", description: "Remove what has left the file" },
  map: { type: "array", items: { type: "string", description: "field=Column, such as title=Topic" } },
};

function importView(entry: Resource): Content {
  const editors = Object.entries(OPTIONS).map(
    ([name, schema]) =>
      [name, editorFor({ label: titled(name), schema, value: undefined, required: false })] as const,
  );
  const outcome = h("div");
  const input = h("input", { type: "file" });
  let runs = 0;

  async function run(): Promise<void> {
    const file = input.files?.[0];
    const mine = ++runs;
    if (!file) return;
    const pairs = editors.flatMap(([name, editor]) =>
      [editor.value() ?? []].flat().map((value) => [name, String(value)]),
    );
    const target = `${hrefOf(entry, "import")}?${new URLSearchParams(pairs)}`;
    const post = async (url: string): Promise<Report> =>
      (await send("POST", url, file, { "content-type": "application/octet-stream" }))
        .body as unknown as Report;
    fill(outcome, notice("good", "Reading the file…"));
    const dry = await post(withQuery(target, { dry_run: "true" }));
    if (mine !== runs) return;
    const confirmed = async (): Promise<void> => {
      fill(outcome, notice("good", "Importing…"));
      const report = await post(target);
      announce(
        outcome,
        notice(
          "good",
          "Imported. ",
          h("a", { href: hashOf(hrefOf(entry, "talk")) }, "See the talks"),
          " or ",
          h("a", { href: hrefOf(entry, "schedule") }, "the schedule"),
          ".",
        ),
      );
      outcome.append(h("div", {}, reportOf(report)));
    };
    const confirm = button("Import this", () => attempt(outcome, confirmed), { class: "primary" });
    fill(
      outcome,
      notice(
        "good",
        h("p", {}, `This is what ${file.name} would do. Nothing has been written yet.`),
        h("div", { class: "bar" }, confirm),
      ),
      reportOf(dry),
    );
  }

  const drag = (event: DragEvent): void => {
    event.preventDefault();
    drop.classList.toggle("over", event.type === "dragover");
    if (event.type !== "drop" || !event.dataTransfer) return;
    input.files = event.dataTransfer.files;
    void attempt(outcome, run);
  };
  const drop = h(
    "label",
    { class: "drop", dragover: drag, dragleave: drag, drop: drag },
    "Drop a file here: pretalx, frab, Sessionize, iCalendar, CSV or xlsx",
    input,
  );
  const options = h(
    "details",
    {},
    h("summary", {}, "Options"),
    h(
      "div",
      { class: "members" },
      editors.map(([, { element }]) => element),
    ),
  );
  return [
    heading("Import"),
    h(
      "form",
      {
        class: "fields",
        change: () => attempt(outcome, run),
        submit: (event: Event) => event.preventDefault(),
      },
      drop,
      options,
    ),
    outcome,
  ];
}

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
