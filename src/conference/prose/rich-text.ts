import xss from "xss";
import { escapeHtml, renderMarkdown, TooComplex } from "./markdown.ts";

/** The package is CommonJS, whose named exports not every bundler finds. */
const { FilterXSS, escapeAttrValue, friendlyAttrValue, parseAttr } = xss as unknown as typeof import("xss");

const KEPT =
  "p,ul,ol,li,blockquote,pre,code,em,i,strong,b,u,s,del,sub,sup,a,table,thead,tbody,tr,th,td".split(",");
const EMPTY = ["br", "hr"];
const BLOCKS = ["div", "section", "center"];
/** Their text is kept. Any other tag stays as text, since `Vec<T>` is more likely than an attack. */
const DROPPED = [...BLOCKS, "span", "font", "img", "input"];

const MAX_OPEN_TAGS = 200;
/** Reading a tag's attributes takes the square of the number of its spaces. */
const MAX_SPACES_IN_TAG = 200;

function opening(tag: string, html: string): string {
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
      // A heading of the text's own would upset the page's outline.
      const tag = /^h\d$/.test(name) ? "h3" : name;
      if (EMPTY.includes(tag)) return `<${tag}>`;
      if (DROPPED.includes(tag)) return isClosing && BLOCKS.includes(tag) ? "\n" : "";
      if (tag !== "h3" && !KEPT.includes(tag)) return undefined;
      if (isClosing) return open.includes(tag) ? close(open.lastIndexOf(tag)) : "";
      if (open.push(tag) > MAX_OPEN_TAGS) throw new TooComplex();
      return opening(tag, html);
    },
  });
  return filter.process(unsafe) + close(0);
}

/** HTML or Markdown as safe HTML, or undefined for a text whose markup costs too much to read. */
export function formatted(text: string): string | undefined {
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
  formatted(text) ?? `<p class="verbatim">${escapeHtml(text)}</p>`;
