import xss from "xss";
import { escapeHtml, renderMarkdown, TooComplex } from "./markdown.ts";

/** The package is CommonJS, whose named exports not every bundler finds. */
const { FilterXSS, escapeAttrValue, friendlyAttrValue, parseAttr } = xss as unknown as typeof import("xss");

const ALLOWED_TAGS =
  "p,ul,ol,li,blockquote,pre,code,em,i,strong,b,u,s,del,sub,sup,a,table,thead,tbody,tr,th,td".split(",");
const VOID_TAGS = ["br", "hr"];
const BLOCK_TAGS = ["div", "section", "center"];
/** These tags are removed and their text is kept. An unknown tag is shown as text, since `Vec<T>` is more likely than an attack. */
const UNWRAPPED_TAGS = [...BLOCK_TAGS, "span", "font", "img", "input"];

const MAX_OPEN_TAGS = 200;
/** The time to parse a tag's attributes grows with the square of the number of its spaces. */
const MAX_SPACES_IN_TAG = 200;

function openingTag(tag: string, html: string): string {
  let href = "";
  if (tag === "a") {
    if (html.split(/\s/).length > MAX_SPACES_IN_TAG) throw new TooComplex();
    parseAttr(html.slice(2, -1), (name, value) => {
      if (name === "href") href = friendlyAttrValue(value);
      return "";
    });
  }
  return /^(https?:\/\/|mailto:)/i.test(href)
    ? `<a href="${escapeAttrValue(href)}" rel="nofollow noopener" target="_blank">`
    : `<${tag}>`;
}

function sanitise(unsafe: string): string {
  const open: string[] = [];
  const close = (from: number): string =>
    open
      .splice(from)
      .reverse()
      .map((tag) => `</${tag}>`)
      .join("");
  const filter = new FilterXSS({
    whiteList: {},
    stripIgnoreTagBody: ["script", "style"],
    onTag(name, html, { isClosing }) {
      // Every heading becomes an h3, so that it fits the outline of the page around it.
      const tag = /^h\d$/.test(name) ? "h3" : name;
      if (VOID_TAGS.includes(tag)) return `<${tag}>`;
      if (UNWRAPPED_TAGS.includes(tag)) return isClosing && BLOCK_TAGS.includes(tag) ? "\n" : "";
      if (tag !== "h3" && !ALLOWED_TAGS.includes(tag)) return undefined;
      if (isClosing) return open.includes(tag) ? close(open.lastIndexOf(tag)) : "";
      if (open.push(tag) > MAX_OPEN_TAGS) throw new TooComplex();
      return openingTag(tag, html);
    },
  });
  return filter.process(unsafe) + close(0);
}

/** HTML or Markdown as safe HTML, or undefined for a text whose markup costs too much to read. */
export function toSafeHtml(text: string): string | undefined {
  // Indented lines in an abstract are prose far more often than code.
  const source = text.includes("```") ? text : text.replace(/^[ \t]{4,}(?![-*+\d\s])/gm, "");
  try {
    return sanitise(renderMarkdown(source));
  } catch (error) {
    if (error instanceof TooComplex) return undefined;
    throw error;
  }
}

/** Any text as HTML that is safe, loads nothing, and closes every tag that it opens. */
export const richText = (text: string): string =>
  toSafeHtml(text) ?? `<p class="verbatim">${escapeHtml(text)}</p>`;
