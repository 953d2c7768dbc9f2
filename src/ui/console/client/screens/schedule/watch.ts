// `/changes` tells only of public changes, so the editor asks for the history's newest entries instead.
import { listItems, pluginHref, withQuery } from "../../hal.ts";
import type { Programme } from "./programme.ts";

/** More entries or records than this are quicker to catch up with by reading everything. */
const MAX_ENTRIES = 5;
const MAX_RECORDS = 50;
/** The polls between conditional reads of everything, which find what the history does not record. */
const POLLS_WITH_HISTORY = 120;
const POLLS_WITHOUT_HISTORY = 4;

/** What has changed: some talks, or anything. */
export type News = number[] | "anything";

export class Watcher {
  readonly #programme: Programme;
  readonly #href: string;
  #newest: number | undefined;
  #polls = 0;

  constructor(programme: Programme) {
    this.#programme = programme;
    this.#href = pluginHref(programme.entryPoint, "history");
  }

  async #listEntries(): Promise<number[]> {
    if (!this.#href) return [];
    const page = await this.#programme.read(withQuery(this.#href, { page_size: String(MAX_ENTRIES) }));
    return listItems(page).map(({ id }) => id as number);
  }

  async #findNews(entries: number[]): Promise<News> {
    if (entries[0] === this.#newest) return [];
    const known = this.#newest === undefined ? -1 : entries.indexOf(this.#newest);
    if (known < 0) return "anything";
    const talks = new Set<number>();
    for (const id of entries.slice(0, known)) {
      const entry = await this.#programme.read(`${this.#href}/${id}?page_size=${MAX_RECORDS}`, {
        keep: false,
      });
      const changes = entry.changes as { resource: string; id: number }[];
      const isPartial = (entry.total_changes as number) > changes.length;
      if (isPartial || changes.some(({ resource }) => resource !== "talk")) return "anything";
      for (const change of changes) talks.add(change.id);
    }
    return [...talks];
  }

  /** Calls `catchUp` if there is news, as there is at first. If that fails, the next poll has the news again. */
  async poll(catchUp: (news: News) => Promise<void>): Promise<void> {
    const entries = await this.#listEntries();
    const isDue = this.#polls % (entries.length > 0 ? POLLS_WITH_HISTORY : POLLS_WITHOUT_HISTORY) === 0;
    const news = isDue ? "anything" : await this.#findNews(entries);
    if (news.length > 0) await catchUp(news);
    this.#newest = entries[0];
    this.#polls++;
  }
}
