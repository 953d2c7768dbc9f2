import MarkdownIt from "markdown-it";

/** Thrown for a text that would take far more time or space than its length. */
export class TooComplex extends Error {}

const MAX_NESTING = 40;
/** Added to a text's length in the limits below, so that short texts never reach them. */
const SLACK = 500;
const MAX_BARE_URL = 300;
const HTML_PER_CHARACTER = 10;

const markdown = new MarkdownIt({ html: true, linkify: true, maxNesting: MAX_NESTING + 2 });

// The sanitiser decides which links stay.
markdown.validateLink = () => true;

// An address with no scheme is linked only if it starts with www, since `setup.py` is a file and not a site.
markdown.linkify.add("www.", {
  validate: (text, at) => /^[\w-]+\.[^\s<>]*[\w/]/.exec(text.slice(at, at + MAX_BARE_URL))?.[0].length ?? 0,
  normalize(match) {
    match.url = `http://${match.url}`;
  },
});

markdown.block.State = class extends markdown.block.State {
  // A table pads its short rows, so its cells can grow as the square of its length. Past
  // `maxNesting`, the parser would silently drop the rest of the text.
  override push(...token: Parameters<InstanceType<typeof markdown.block.State>["push"]>) {
    if (this.tokens.length > this.src.length + SLACK || this.level > MAX_NESTING) throw new TooComplex();
    return super.push(...token);
  }
};

export const { escapeHtml, unescapeAll } = markdown.utils;

/** Markdown as HTML, which is not yet safe. */
export function renderMarkdown(text: string): string {
  const tokens = markdown.parse(text, {});
  // Each use of a reference repeats its URL and title.
  const repeated = tokens
    .flatMap(({ children }) => children ?? [])
    .flatMap(({ attrs }) => attrs ?? [])
    .reduce((sum, [, value]) => sum + String(value).length, 0);
  if (repeated > (text.length + SLACK) * HTML_PER_CHARACTER) throw new TooComplex();
  return markdown.renderer.render(tokens, markdown.options, {});
}
