/** @jsxRuntime automatic @jsxImportSource hono/jsx */
import type { JSX } from "hono/jsx/jsx-runtime";
import type { Outcome } from "../../conference/rating-form.ts";
import { Problem } from "../../index.ts";
import { renderPage } from "./layout.tsx";
import { parseId } from "./parts.tsx";
import { loadSessions } from "./search.ts";
import type { Site } from "./site.ts";

/** After these, sending the form again would change nothing. */
const FINAL: string[] = ["stored", "repeated", "closed"] satisfies Outcome[];

export const RatingForm = ({ site: { root, words }, id }: { site: Site; id: number }): JSX.Element => (
  <section>
    <h2>{words.rating.title}</h2>
    <form
      class="rating"
      method="post"
      action={`${root}/talk/${id}/ratings`}
      data-failed={words.ratingOutcomes.failed}
      data-repeated={words.ratingOutcomes.repeated}
    >
      <fieldset>
        <legend>{words.rating.scale}</legend>
        {[1, 2, 3, 4, 5].map((score) => (
          <label>
            <input type="radio" name="score" value={score} required /> {score}
          </label>
        ))}
      </fieldset>
      <label>
        {words.rating.comment}
        <textarea name="comment" rows={3} maxlength={2000} />
      </label>
      <button type="submit" class="primary">
        {words.rating.send}
      </button>
    </form>
    <p role="status" tabindex={-1} />
  </section>
);

/** Where a browser lands after it has posted the form. The talk's script reads its message from here too. */
export async function renderOutcome(site: Site): Promise<string> {
  const { context, words, link } = site;
  const { outcome = "" } = context.params;
  if (!Object.hasOwn(words.ratingOutcomes, outcome)) throw new Problem("not-found", words.noSuchPage);
  const [session] = await loadSessions(site, `id=${parseId(site)}`);
  if (!session) throw new Problem("not-found", words.noSuchTalk);
  const isFinal = FINAL.includes(outcome);
  const content = (
    <div class="detail">
      <p class="soft">{session.title}</p>
      <h1 class={isFinal ? "final" : undefined} data-outcome={outcome}>
        {words.ratingOutcomes[outcome as Outcome]}
      </h1>
      {!isFinal && <p>{words.rating.goBack}</p>}
      <p class="links">
        <a class="button primary" href={link(`/schedule/talk/${session.id}`)}>
          {words.rating.toTalk}
        </a>
        <a href={link("/schedule")}>{words.toSchedule}</a>
      </p>
    </div>
  );
  return renderPage(site, { title: words.rating.title }, content);
}
