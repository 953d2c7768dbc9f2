import type { Link } from "../../../db/conference/schema.ts";
import { countCharacters, isWebUrl, MAX_LINE, MAX_LINKS, MAX_PROSE, MAX_URL } from "../fields.ts";
import { withoutMarkup } from "./markup.ts";
import type { Importing } from "./programme.ts";

const CONTROLS = /[^\t\n\r\P{Cc}]/gu;

/** Makes a file's values fit the rules that a write through the API obeys, and says what that cost. */
export class Tidier {
  readonly #warn: Importing["warn"];
  readonly #base: string | undefined;
  readonly #markup: boolean;

  /** `markup` says that titles and names may hold HTML and line breaks, which are then taken out. */
  constructor(warn: Importing["warn"], base: string | undefined, markup = false) {
    this.#markup = markup;
    this.#warn = warn;
    this.#base = base;
  }

  #fit(where: string, field: string, given: string | undefined, limit: number): string | null {
    if (!given) return null;
    const whole = given.replace(CONTROLS, "");
    if (whole.length < given.length) this.#warn(where, `Control characters were removed from the ${field}`);
    const text = whole.replace(/\r\n?/g, "\n").toWellFormed().trim();
    if (text.length <= limit || countCharacters(text) <= limit) return text || null;
    this.#warn(where, `The ${field} was cut to ${limit} characters`);
    return [...text].slice(0, limit).join("").trim();
  }

  line(where: string, field: string, given: string | undefined): string | null {
    if (!given || !this.#markup) return this.#fit(where, field, given, MAX_LINE);
    const text = withoutMarkup(given);
    if (text !== given) this.#warn(where, `HTML in the ${field} was turned into plain text`);
    const lines = text.split(/[\r\n]/).map((line) => line.trim());
    return this.#fit(where, field, lines.filter(Boolean).join(" "), MAX_LINE);
  }

  prose(where: string, field: string, given: string | undefined): string | null {
    return this.#fit(where, field, given, MAX_PROSE);
  }

  url(where: string, given: string | undefined): string | null {
    const text = given?.trim();
    if (!text) return null;
    const spelt = (/^www\./i.test(text) ? `https://${text}` : text).replaceAll(" ", "%20");
    const relative = /^\.{0,2}\//.test(spelt) && this.#base && URL.canParse(spelt, this.#base);
    const url = relative ? new URL(spelt, this.#base).href : spelt;
    if (isWebUrl(url) && url.length <= MAX_URL) return url;
    // Relative links come by the hundred, and equal messages are folded into one line.
    if (/^\.{0,2}\//.test(text))
      this.#warn(
        `${where} ("${text.slice(0, 100)}")`,
        "The link is relative, not an http or https URL, and was left out",
      );
    else this.#warn(where, `The link "${text.slice(0, 100)}" is not an http or https URL, and was left out`);
    return null;
  }

  links(where: string, given: Partial<Link>[] = []): Link[] {
    const links = given.flatMap((link) => {
      const url = this.url(where, link.url);
      const title = this.line(where, "link's title", link.title) ?? undefined;
      return url ? { type: this.line(where, "link's type", link.type) ?? "related", url, title } : [];
    });
    if (links.length > MAX_LINKS) this.#warn(where, `Only the first ${MAX_LINKS} links were kept`);
    return links.slice(0, MAX_LINKS);
  }
}
