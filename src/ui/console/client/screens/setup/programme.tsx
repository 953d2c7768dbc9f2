/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useState } from "hono/jsx/dom";
import type { Report } from "../../../../../conference/import/programme.ts";
import { send } from "../../api.ts";
import { Notice, useAction } from "../../components/notice.tsx";
import { linkHref, pluginHref, type Resource } from "../../hal.ts";
import { CREATE_PREFIX, toHash } from "../../router.ts";
import { Importer } from "../import/index.tsx";
import { withFieldNames } from "../import/options.ts";
import { Changes, Warnings } from "../import/report.tsx";

const FOLLOW_MINUTES = 15;

/** A page may not fetch from another host, so the server does it, as a source that stays only if it is wanted. */
async function importFromUrl(sourcesHref: string, form: FormData): Promise<Report> {
  const { body: source } = await send("POST", sourcesHref, { url: form.get("url"), minutes: FOLLOW_MINUTES });
  const failure = source.failure ?? (source.held as { reason: string } | null)?.reason;
  if (failure || !form.has("follow")) await send("DELETE", linkHref(source, "self"));
  if (failure || !source.report)
    throw new Error(`Nothing was imported. ${withFieldNames(String(failure ?? "Look under Sources"))}`);
  return source.report as Report;
}

const UrlImporter: FC<{ href: string; onImported(): void }> = ({ href, onImported }) => {
  const { outcome, run } = useAction();
  const [isBusy, setBusy] = useState(false);
  async function fetchAndImport(form: FormData): Promise<Child> {
    setBusy(true);
    const report = await importFromUrl(href, form).finally(() => setBusy(false));
    onImported();
    return (
      <>
        <Notice kind={report.warnings.some(({ loss }) => loss) ? "warning" : "good"}>Imported.</Notice>
        <Warnings report={report} />
        <Changes report={report} />
      </>
    );
  }
  function handleSubmit(event: Event): void {
    event.preventDefault();
    void run(() => fetchAndImport(new FormData(event.target as HTMLFormElement)));
  }
  return (
    <form class="fields" onSubmit={handleSubmit}>
      <div class="field">
        <label for="programme-url">Address</label>
        <input id="programme-url" name="url" type="url" required aria-describedby="programme-url-hint" />
        <p class="hint" id="programme-url-hint">
          A pretalx, frab or Sessionize export, a calendar, or a shared Google Sheet
        </p>
      </div>
      <p>
        <label>
          <input type="checkbox" name="follow" /> Keep it up to date, by looking every {FOLLOW_MINUTES}{" "}
          minutes
        </label>
      </p>
      <button type="submit" class="primary">
        {isBusy ? "Importing…" : "Import"}
      </button>
      {outcome}
    </form>
  );
};

/** The ways to get a programme in. Only an admin may have the server fetch an address. */
export const ProgrammeStep: FC<{ entryPoint: Resource; nextHash: string }> = ({ entryPoint, nextHash }) => {
  const [way, setWay] = useState("file");
  const [isImported, setImported] = useState(false);
  const sources = pluginHref(entryPoint, "source");
  const createHash = (rel: string): string => toHash(linkHref(entryPoint, rel), CREATE_PREFIX);
  const ways = [
    ["file", "From a file", "A spreadsheet, a calendar or an export"],
    ...(sources ? [["url", "From an address", "A feed or a shared sheet"]] : []),
    ["hand", "By hand", "Start with an empty programme"],
  ];
  return (
    <div>
      <fieldset class="ways">
        <legend class="unseen">How to start</legend>
        {ways.map(([value = "", label, hint]) => (
          <label>
            <input type="radio" name="way" checked={way === value} onInput={() => setWay(value)} />
            <strong>{label}</strong>
            <span class="hint">{hint}</span>
          </label>
        ))}
      </fieldset>
      <div hidden={way !== "file"}>
        <Importer entryPoint={entryPoint} onImported={() => setImported(true)} />
      </div>
      <div hidden={way !== "url"}>
        {sources && <UrlImporter href={sources} onImported={() => setImported(true)} />}
      </div>
      <p hidden={way !== "hand"}>
        Add <a href={createHash("talk")}>the first talk</a> now, or continue and do that later. Its room and
        its speakers can be made in the same form.
      </p>
      <div class={isImported ? "bar onward ready" : "bar onward"}>
        <a class={isImported || way === "hand" ? "button primary" : "button"} href={nextHash}>
          {isImported || way === "hand" ? "Continue" : "Skip for now"}
        </a>
      </div>
    </div>
  );
};
