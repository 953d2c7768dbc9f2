/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useLayoutEffect, useState } from "hono/jsx/dom";
import type { Report, TablePreview } from "../../../../../conference/import/programme.ts";
import { ApiError, type Reply, send } from "../../api.ts";
import { Heading } from "../../components/heading.tsx";
import { Notice } from "../../components/notice.tsx";
import { findEntryHref, UndoButton } from "../../components/undo.tsx";
import { linkHref, type Members, type Resource } from "../../hal.ts";
import { type Loaded, useFocus, useLoad } from "../../hooks.ts";
import { describeError } from "../../messages.ts";
import { type Screen, toHash } from "../../router.ts";
import { DropZone, OptionFields } from "./form.tsx";
import { withFieldNames } from "./options.ts";
import { Changes, ColumnChoosers, Warnings } from "./report.tsx";

interface ImportRequest {
  file?: File;
  options: Members;
  /** The fields that the organiser chose, by column letter. */
  mapping: Record<string, string>;
  dryRun: boolean;
}

interface ImportResult {
  file?: File;
  report?: Report;
  /** The history's entry for an import that wrote something. */
  entryHref?: string;
  error?: unknown;
  table?: TablePreview;
}

async function sendImport(href: string, { file, options, mapping, dryRun }: ImportRequest): Promise<Reply> {
  const query = new URLSearchParams({ dry_run: String(dryRun) });
  for (const [name, value] of Object.entries(options)) if (value) query.set(name, String(value));
  // Columns with the same field are joined in the order given, which should be the sheet's.
  const letters = Object.keys(mapping).sort((a, b) => a.length - b.length || a.localeCompare(b));
  for (const letter of letters) query.append("map", `${mapping[letter]}=${letter}`);
  return send("POST", `${href}?${query}`, file, {
    "content-type": "application/octet-stream",
  });
}

async function runImport(
  href: string,
  request: ImportRequest,
  previous?: ImportResult,
): Promise<ImportResult> {
  const { file } = request;
  if (!file) return {};
  try {
    const reply = await sendImport(href, request);
    const report = reply.body as unknown as Report;
    return {
      file,
      report,
      entryHref: findEntryHref(reply),
      table: report.dry_run ? report.table : undefined,
    };
  } catch (error) {
    const table =
      error instanceof ApiError ? (error.reply.body.table as TablePreview | undefined) : undefined;
    // The file's last table stays through an error that has none, so that a wrong choice can be undone.
    return { file, error, table: table ?? (previous?.file === file ? previous.table : undefined) };
  }
}

const hasLosses = (report: Report): boolean => report.warnings.some(({ loss }) => loss);

const DryRunNotice: FC<{ report: Report; file: File; onImport(): void }> = ({ report, file, onImport }) => (
  <Notice kind={report.warnings.length > 0 ? "warning" : "good"}>
    <p>
      This is what {file.name} would do. Nothing has been written yet.
      {hasLosses(report) && " Some of the file would be left out."}
    </p>
    <div class="bar">
      <button type="button" class="primary" onClick={onImport}>
        Import this
      </button>
    </div>
  </Notice>
);

const ImportedNotice: FC<{ report: Report; entryPoint: Resource; entryHref?: string }> = ({
  report,
  entryPoint,
  entryHref,
}) => {
  useFocus(() => document.querySelector<HTMLElement>(".notice"), []);
  return (
    <Notice kind={hasLosses(report) ? "warning" : "good"}>
      Imported. <a href={toHash(linkHref(entryPoint, "talk"))}>See the talks</a> or{" "}
      <a href={linkHref(entryPoint, "schedule")}>the schedule</a>.
      <UndoButton href={entryHref} />
    </Notice>
  );
};

/** Each change of the file, an option or a column makes a new dry run. */
export const Importer: FC<{ entryPoint: Resource; onImported?(): void }> = ({ entryPoint, onImported }) => {
  const [request, setRequest] = useState<ImportRequest>({ options: {}, mapping: {}, dryRun: true });
  const { file, mapping, dryRun } = request;
  const href = linkHref(entryPoint, "import");
  const loaded: Loaded<ImportResult> = useLoad(() => runImport(href, request, loaded.value), [request]);
  const { report, error, table, entryHref } = loaded.value ?? {};
  useLayoutEffect(() => {
    if (report && !report.dry_run) onImported?.();
  }, [report]);
  const change = (changes: Partial<ImportRequest>): void =>
    setRequest((current) => ({ ...current, dryRun: true, ...changes }));

  function renderStatus(): Child {
    if (!file) return undefined;
    if (loaded.isLoading || loaded.value?.file !== file)
      return <Notice kind="good">{dryRun ? "Reading the file…" : "Importing…"}</Notice>;
    if (!report) return <Notice kind="bad">{withFieldNames(describeError(error))}</Notice>;
    if (!report.dry_run)
      return <ImportedNotice report={report} entryPoint={entryPoint} entryHref={entryHref} />;
    return <DryRunNotice report={report} file={file} onImport={() => change({ dryRun: false })} />;
  }

  return (
    <div>
      <form class="fields" onSubmit={(event: Event) => event.preventDefault()}>
        <DropZone onFile={(chosen) => change({ file: chosen, mapping: {} })} />
        <OptionFields onCommit={(options) => change({ options })} />
      </form>
      <div>{renderStatus()}</div>
      <div>{report && <Warnings report={report} />}</div>
      <div>
        {table && (
          <ColumnChoosers table={table} mapping={mapping} onChange={(next) => change({ mapping: next })} />
        )}
      </div>
      <div>{report && <Changes report={report} />}</div>
    </div>
  );
};

export const importScreen: Screen = (entryPoint) => (
  <>
    <Heading title="Import" />
    <Importer entryPoint={entryPoint} />
  </>
);
