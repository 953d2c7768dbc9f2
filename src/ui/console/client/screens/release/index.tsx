/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useState } from "hono/jsx/dom";
import { read, send } from "../../api.ts";
import { Heading } from "../../components/heading.tsx";
import { ErrorNotice, Notice, SavedNotice, useAction } from "../../components/notice.tsx";
import { linkHref, pluginHref, withQuery } from "../../hal.ts";
import { useLoad } from "../../hooks.ts";
import { reload, type Screen, useUnsavedWarning } from "../../router.ts";
import { ChangeLists, Drafts } from "./changes.tsx";
import { type Draft, listKinds, type Release, readAll, suggestName, summarise, type Trial } from "./model.ts";
import { PastReleases } from "./past.tsx";
import { Preview } from "./preview.tsx";

interface Props {
  hrefs: Record<"releases" | "talks" | "schedule", string>;
  releases: Release[];
  drafts: Draft[];
  /** How many talks have a plan. */
  planned: number;
}

const countTalks = (count: number): string => `${count} ${count === 1 ? "talk" : "talks"}`;

const Warnings: FC<Pick<Trial, "warnings">> = ({ warnings = [] }) => (
  <div>
    {warnings.length === 0 ? (
      <p class="soft">No room or speaker would be booked twice.</p>
    ) : (
      <Notice kind="warning">
        {warnings.length === 1 ? "One warning" : `${warnings.length} warnings`} to check. You can release even
        so.
        <ul class="release-list" tabindex={0} aria-label="Warnings">
          {warnings.map(({ message }) => (
            <li>{message}</li>
          ))}
        </ul>
      </Notice>
    )}
  </div>
);

const NextRelease: FC<Props> = ({ hrefs, releases, drafts, planned }) => {
  const [publish, setPublish] = useState<number[]>([]);
  const [name, setName] = useState(suggestName(releases));
  const [notes, setNotes] = useState("");
  const [isPreviewing, setPreviewing] = useState(false);
  const [attempt, setAttempt] = useState(0);
  const { outcome, run } = useAction();
  useUnsavedWarning(notes !== "");

  const tryOut = async (): Promise<Trial> => {
    const href = withQuery(hrefs.releases, { dry_run: "true" });
    return (await send("POST", href, { name: "A dry run", publish })).body as unknown as Trial;
  };
  const { value: trial, error, isLoading } = useLoad(tryOut, [publish, attempt]);

  async function release(): Promise<Child> {
    // A colleague may have moved a talk since the list was drawn, and nobody should publish what they have not seen.
    if (JSON.stringify((await tryOut()).changes) !== JSON.stringify(trial?.changes)) {
      setAttempt(attempt + 1);
      return <Notice kind="warning">The changes are not as they were. Check them, and release again.</Notice>;
    }
    const { body } = await send("POST", hrefs.releases, { name, notes: notes.trim() || null, publish });
    const { id, changes } = body as unknown as Release;
    reload(
      <SavedNotice record={body}>
        Released {name}: {summarise(changes)}.{" "}
        <a href={`${hrefs.schedule}/releases#release-${id}`} target="_blank" rel="noopener">
          See what the public sees
        </a>
      </SavedNotice>,
    );
  }

  async function discard(): Promise<undefined> {
    if (!confirm(`Discard the plan for ${countTalks(planned)}? The public schedule stays as it is.`)) return;
    await send("DELETE", `${hrefs.releases}-plan`);
    reload(<Notice kind="good">The plan was discarded.</Notice>);
  }

  function handleSubmit(event: Event): void {
    event.preventDefault();
    if (!isLoading) void run(release);
  }

  const isAll = publish.length > 0 && publish.length === drafts.length;
  const previewHref = withQuery(`${hrefs.schedule}/preview`, { publish: isAll ? "all" : publish.join() });
  return (
    <div class="release">
      <div>
        <div>{drafts.length > 0 && <Drafts drafts={drafts} chosen={publish} onChoose={setPublish} />}</div>
        <section aria-labelledby="release-changes" aria-busy={isLoading}>
          <h2 id="release-changes">
            {releases[0] ? `Changes since ${releases[0].name}` : "In the first release"}
          </h2>
          <div>
            {error !== undefined && <ErrorNotice error={error} />}
            {trial && listKinds(trial.changes).length === 0 && (
              <p>
                No talk would be new, moved, cancelled or removed. Plan moves in the{" "}
                <a href="#schedule">schedule editor</a>.
              </p>
            )}
            {trial && <Warnings warnings={trial.warnings} />}
            {trial && <ChangeLists changes={trial.changes} talksHref={hrefs.talks} />}
          </div>
        </section>
      </div>
      <form aria-label="New release" onSubmit={handleSubmit}>
        <div class="field">
          <label for="release-name">Name</label>
          <input
            id="release-name"
            required
            value={name}
            onInput={(event) => setName((event.target as HTMLInputElement).value)}
          />
        </div>
        <div class="field">
          <label for="release-notes">Notes</label>
          <textarea
            id="release-notes"
            rows={4}
            aria-describedby="release-hint"
            onInput={(event) => setNotes((event.target as HTMLTextAreaElement).value)}
          />
          <p class="hint" id="release-hint">
            The name and the notes are public.
          </p>
        </div>
        <p class="soft">
          {planned > 0 ? `The plan holds ${countTalks(planned)}.` : "Nothing is planned."} Edits outside the
          plan are public already, and a release only announces them.
        </p>
        <div class="bar">
          <button type="submit" class="primary" disabled={!trial || isLoading}>
            Release
          </button>
          <button type="button" onClick={() => setPreviewing(true)}>
            Preview
          </button>
          {planned > 0 && (
            <button type="button" class="danger" onClick={() => run(discard)}>
              Discard the plan
            </button>
          )}
        </div>
        {outcome}
      </form>
      {isPreviewing && <Preview href={previewHref} onClose={() => setPreviewing(false)} />}
    </div>
  );
};

export const releaseScreen: Screen = async (entryPoint) => {
  const hrefs = {
    releases: pluginHref(entryPoint, "release"),
    talks: linkHref(entryPoint, "talk"),
    schedule: linkHref(entryPoint, "schedule"),
  };
  const draftQuery = { status: "draft", fields: "id,title,day,start_time,planned", page_size: "1000" };
  const [releases, drafts, { count }] = await Promise.all([
    readAll<Release>(hrefs.releases),
    readAll<Draft>(withQuery(hrefs.talks, draftQuery)),
    read<{ count: number }>(`${hrefs.releases}-plan`),
  ]);
  return (
    <>
      <Heading title="Releases">
        <a class="button" href={`${hrefs.schedule}/releases`} target="_blank" rel="noopener">
          Public page of changes
        </a>
      </Heading>
      <NextRelease hrefs={hrefs} releases={releases} drafts={drafts} planned={count} />
      <PastReleases releases={releases} pageHref={`${hrefs.schedule}/releases`} />
    </>
  );
};
