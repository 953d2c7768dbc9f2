// What the server, the service worker and the pages' script pass to each other. After an upgrade, an older
// worker serves the tabs that are open, so a change that it could not read needs a new address and a new cache.

/** What the schedule's filters need to know about a talk. */
export interface TalkSummary {
  /** Its title and its speakers' names. A search looks in these and in the abstract. */
  text: string;
  /** Whether the first prose on its page is an abstract. The search reads it there, so it is sent only once. */
  hasAbstract: boolean;
  /** Its room and its track, which a search may name. */
  names: string[];
  /** The values of each filter that selects the talk, by the filter's name. */
  filters: Record<string, (string | number | null | undefined)[]>;
}

export interface BundledPage {
  /** Both are HTML. */
  title: string;
  content: string;
  talk?: TalkSummary;
}

/** Every talk's and speaker's page, as `/schedule/offline.json` gives them. */
export interface Bundle {
  /** The page around them, with `TITLE_SLOT` and `CONTENT_SLOT` in it. */
  frame: string;
  /** By the path after `/schedule`, such as `/talk/7`. */
  pages: Record<string, BundledPage>;
  /** The page for a talk or speaker that is not among them. */
  missing: BundledPage;
  /** The name of every filter that the server has. Any other parameter means nothing to the schedule. */
  filterNames: string[];
  /** The other pages and files to keep, relative to the app's root. */
  files: string[];
}

// Unicode reserves these for a program's own use, so no text has them.
export const TITLE_SLOT = "\ufdd0";
export const CONTENT_SLOT = "\ufdd1";

/** A page asks the worker to bring its copy up to date. */
export interface UpdateRequest {
  /** Otherwise a copy that was checked a few minutes ago will do. */
  urgent: boolean;
  /** The language that the reader chose, if any. */
  lang: string | undefined;
}

export interface CopyStatus {
  /** When the server last confirmed the copy, in milliseconds. */
  checked: number;
  /** Changes whenever the programme does. */
  tag: string;
  lang: string | undefined;
}

export interface UpdateReply extends Partial<CopyStatus> {
  failed: boolean;
}
