/** @jsxImportSource hono/jsx/dom */
import type { Child, FC } from "hono/jsx/dom";
import type { Report } from "../../../../conference/import/programme.ts";
import { read, send } from "../api.ts";
import { Heading } from "../components/heading.tsx";
import { Notice, useAction } from "../components/notice.tsx";
import type { Resource } from "../hal.ts";
import { CREATE_PREFIX, reload, toHash } from "../router.ts";
import { withFieldNames } from "./import/options.ts";
import { Changes, Warnings } from "./import/report.tsx";
import { recordScreen } from "./record.tsx";

/** A programme's report, or that of a file which was loaded into a service. */
type AnyReport = Report & { service?: string; records?: Record<string, number> };

interface Source {
  _links: Record<"self" | "run" | "apply", { href: string }>;
  id: number;
  url: string;
  minutes: number;
  paused: boolean;
  report: AnyReport | null;
  failure: string | null;
  held: { reason: string; digest: string; report: AnyReport | null } | null;
  checked_at: string | null;
  imported_at: string | null;
}

const formatTime = (time: string | null): string =>
  time ? new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" }) : "never";

function summarise({ talks, records, service = "talks" }: AnyReport): string {
  const counts = Object.entries(talks ?? records ?? {}).filter(([, count]) => count > 0);
  return `${service}: ${counts.map(([change, count]) => `${count} ${change.replace("_", " ")}`).join(", ")}`;
}

const ReportDetails: FC<{ title: string; report: AnyReport }> = ({ title, report }) => (
  <details>
    <summary>
      {title} ({summarise(report)})
    </summary>
    {report.talks && <Changes report={report} />}
    {report.warnings && <Warnings report={report} />}
  </details>
);

const LastRun: FC<{ source: Source }> = ({ source: { held, failure, report, imported_at } }) => (
  <div>
    {held && <Notice kind="warning">Held back. {withFieldNames(held.reason)}.</Notice>}
    {failure && failure !== held?.reason && <Notice kind="bad">Not imported. {failure}.</Notice>}
    {held?.report && <ReportDetails title="What the held file would do" report={held.report} />}
    {report && (
      <ReportDetails
        title={report.dry_run ? "Dry run" : `Imported ${formatTime(imported_at)}`}
        report={report}
      />
    )}
  </div>
);

const SourceCard: FC<{ source: Source }> = ({ source }) => {
  const { _links: links, id, minutes, paused, held } = source;
  const { outcome, run } = useAction();
  const act = (done: string, method: string, href: string, body?: { paused: boolean }): Promise<void> =>
    run(async () => {
      const after = (await send(method, href, body)).body;
      const hasFailed = !body && after.failure;
      const text = `Source ${id} ${hasFailed ? "was not imported" : done}.`;
      return void reload(<Notice kind={hasFailed ? "warning" : "good"}>{text}</Notice>);
    });
  function applyAnyway(): void {
    if (confirm(`${held?.reason}. Apply it anyway?`))
      act("was applied", "POST", `${links.apply.href}?digest=${held?.digest}`);
  }
  return (
    <section class="source" aria-label={`Source ${id}`}>
      <h2>
        Source {id}: {source.url}
      </h2>
      <p class="soft">
        {paused ? "Paused" : `Every ${minutes === 1 ? "minute" : `${minutes} minutes`}`}. Last checked:{" "}
        {formatTime(source.checked_at)}.
      </p>
      <LastRun source={source} />
      <div class="bar">
        <button type="button" onClick={() => act("is up to date", "POST", links.run.href)}>
          Run now
        </button>
        <button
          type="button"
          onClick={() =>
            act(paused ? "was resumed" : "was paused", "PATCH", links.self.href, { paused: !paused })
          }
        >
          {paused ? "Resume" : "Pause"}
        </button>
        {held?.report && (
          <button type="button" class="danger" onClick={applyAnyway}>
            Apply anyway
          </button>
        )}
        <a href={toHash(links.self.href)}>Edit or delete</a>
      </div>
      {outcome}
    </section>
  );
};

/** The form that every record has, with the last run above it in place of its raw members. */
async function sourceScreen(entryPoint: Resource, href: string): Promise<Child> {
  const reply = await send("GET", href);
  const source = reply.body as unknown as Source;
  const { report: _report, held: _held, failure: _failure, ...members } = source;
  const body = { ...members, _links: { self: source._links.self } };
  return (
    <>
      <LastRun source={source} />
      {recordScreen(entryPoint, { ...reply, body })}
    </>
  );
}

export async function sourcesScreen(entryPoint: Resource, href: string): Promise<Child> {
  if (/\/\d+$/.test(new URL(href).pathname)) return sourceScreen(entryPoint, href);
  const page = await read(href);
  const sources = Object.values(page._embedded ?? {}).flat() as unknown as Source[];
  const next = page._links?.next?.href;
  return (
    <>
      <Heading title="Sources">
        <a class="button primary" href={toHash(href.replace(/\?.*/, ""), CREATE_PREFIX)}>
          Add a source
        </a>
      </Heading>
      <p class="soft">
        A source is the address of a file, such as a feed or a shared sheet, that is imported whenever it has
        changed. Edits made here survive.
      </p>
      {sources.map((source) => (
        <SourceCard source={source} />
      ))}
      {next && <a href={toHash(next)}>More sources</a>}
    </>
  );
}
