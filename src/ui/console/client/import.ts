// The import screen. Each change of the file, a field or a chooser makes a new dry run.
import type { Report, TablePreview } from "../../../conference/import/programme.ts";
import { Refusal, send } from "./api.ts";
import { announce, button, type Content, fill, h, heading, notice } from "./dom.ts";
import { editorFor } from "./editors.ts";
import { hrefOf, type Resource } from "./hal.ts";
import { OPTIONS, withFieldNames } from "./import-options.ts";
import { AUTOMATIC, columnChoosers, reportView } from "./import-report.ts";
import { hashOf } from "./navigation.ts";

function dropZone(input: HTMLInputElement): HTMLElement {
  const drag = (event: DragEvent): void => {
    event.preventDefault();
    zone.classList.toggle("over", event.type === "dragover");
    if (event.type !== "drop" || !event.dataTransfer) return;
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change", { bubbles: true }));
  };
  const zone = h(
    "label",
    { class: "drop", dragover: drag, dragleave: drag, drop: drag },
    "Drop a file here: a spreadsheet (xlsx or CSV), a calendar, or JSON, YAML or XML",
    input,
  );
  return zone;
}

export function importView(entry: Resource): Content {
  const fields = Object.entries(OPTIONS).map(([name, { label, schema, rare = false }]) => ({
    name,
    rare,
    editor: editorFor({ label, schema, value: undefined, required: false }),
  }));
  /** The field that the organiser chose for a column, by its letter. The server judges the others. */
  const chosen = new Map<string, string>();
  /** The last table of this file. It stays through a refusal that has none, so that a choice can be undone. */
  let columns: TablePreview | undefined;
  let latestRun = 0;
  const input = h("input", {
    type: "file",
    change: () => {
      chosen.clear();
      columns = undefined;
    },
  });
  const [status, details] = [h("div"), h("div")];

  function choosers(): Content {
    const choose = (letter: string, field: string): void => {
      if (field === AUTOMATIC) chosen.delete(letter);
      else chosen.set(letter, field);
      void run(true);
    };
    return columns && columnChoosers(columns, chosen, choose);
  }

  /** Drawing the choosers again must not take the keyboard's place from whoever is using one. */
  function showDetails(content: Content): void {
    const focused = document.activeElement?.id ?? "";
    fill(details, content);
    document.getElementById(focused)?.focus();
  }

  function showDryRun(file: File, report: Report): void {
    columns = report.table;
    const hasLosses = report.warnings.some(({ loss }) => loss);
    const summary = `This is what ${file.name} would do. Nothing has been written yet.`;
    fill(
      status,
      notice(
        "good",
        h("p", {}, summary, hasLosses && " Some of the file would be left out."),
        h(
          "div",
          { class: "bar" },
          button("Import this", () => run(false), { class: "primary" }),
        ),
      ),
    );
    showDetails(reportView(report, choosers()));
  }

  function showImported(report: Report): void {
    const talks = h("a", { href: hashOf(hrefOf(entry, "talk")) }, "See the talks");
    const schedule = h("a", { href: hrefOf(entry, "schedule") }, "the schedule");
    fill(details, reportView(report));
    announce(status, notice("good", "Imported. ", talks, " or ", schedule, "."));
  }

  function showRefusal(error: Error): void {
    if (error instanceof Refusal) columns = (error.answer.body.table as TablePreview | undefined) ?? columns;
    fill(status, notice("bad", withFieldNames(error.message)));
    showDetails(choosers());
  }

  async function run(dryRun: boolean): Promise<void> {
    const file = input.files?.[0];
    const thisRun = ++latestRun;
    if (!file) return void [status, details].map((place) => fill(place));
    const query = new URLSearchParams({ dry_run: String(dryRun) });
    for (const { name, editor } of fields) if (editor.value()) query.set(name, String(editor.value()));
    for (const { letter } of columns?.columns ?? [])
      if (chosen.has(letter)) query.append("map", `${chosen.get(letter)}=${letter}`);
    fill(status, notice("good", dryRun ? "Reading the file…" : "Importing…"));
    try {
      const { body } = await send("POST", `${hrefOf(entry, "import")}?${query}`, file, {
        "content-type": "application/octet-stream",
      });
      if (!dryRun) showImported(body as unknown as Report);
      else if (thisRun === latestRun) showDryRun(file, body as unknown as Report);
    } catch (error) {
      if (!dryRun || thisRun === latestRun) showRefusal(error as Error);
    }
  }

  const members = (rare: boolean): HTMLElement =>
    h(
      "div",
      { class: "members" },
      fields.filter((field) => field.rare === rare).map(({ editor }) => editor.element),
    );
  const form = h(
    "form",
    { class: "fields", change: () => run(true), submit: (event: Event) => event.preventDefault() },
    dropZone(input),
    members(false),
    h("details", {}, h("summary", {}, "More options"), members(true)),
  );
  return [heading("Import"), form, status, details];
}
