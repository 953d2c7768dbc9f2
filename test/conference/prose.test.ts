import { expect, test } from "bun:test";
import { plainText } from "../../src/conference/prose/plain-text.ts";
import { richText } from "../../src/conference/prose/rich-text.ts";
import { suite } from "../support/suite.ts";

const COSTLY = {
  "a table of short rows": `${"|x".repeat(900)}\n${"|-".repeat(900)}\n${"x\n".repeat(2000)}`,
  "many such tables": `${"|x".repeat(100)}\n${"|-".repeat(100)}\n${"x\n".repeat(200)}\n`.repeat(60),
  "nested quotes": `${">".repeat(40_000)}x`,
  "nested lists": `${"- ".repeat(20_000)}x`,
  "nested emphasis": `${"*".repeat(20_000)}x${"*".repeat(20_000)}`,
  "nested tags": `${"<b>".repeat(8000)}${"</i>".repeat(6000)}`,
  "a long reference, used often": `[r]: https://example.org/${"p".repeat(20_000)}\n\n${"[r] ".repeat(7000)}`,
  "a tag of many attributes": `<div>\n<a ${"b ".repeat(24_000)}>`,
};

test.each(Object.keys(COSTLY))("%s falls back on plain text, of which nothing is lost", (name) => {
  const text = COSTLY[name];
  expect(richText(text)).toBe(`<p class="verbatim">${Bun.escapeHTML(text)}</p>`);
  expect(plainText(text)).toBe(text);
});

test("a long text with much ordinary markup is still formatted", () => {
  const section =
    "## Part\n\n- **one**\n  - [two](https://example.org/)\n\n| a | b |\n|---|---|\n| 1 | 2 |\n\n";
  expect(richText(section.repeat(500)).match(/<table>/g)).toHaveLength(500);
});

test("bare addresses are links, and file names are not", () =>
  expect(
    [...richText("See www.example.org/a, https://example.com and setup.py.").matchAll(/href="(.*?)"/g)].map(
      ([, url]) => url,
    ),
  ).toEqual(["http://www.example.org/a", "https://example.com"]));

test.each([
  [
    "One line\nand another.\n\nVec<T> & a < b, snake_case_name",
    "One line\nand another.\n\nVec<T> & a < b, snake_case_name",
  ],
  ["<p>Fish &amp; chips&nbsp;&#8364;5</p>\n<p>Two<br>\nlines</p>", "Fish & chips\u00a0€5\n\nTwo\nlines"],
  ["<ul>\n<li><p>a</p></li>\n<li>b</li></ul>after", "- a\n\n- b\nafter"],
  ["# Plan\n1. **First**\n2. Second\n   - inner", "Plan\n\n1. First\n2. Second\n- inner"],
  [
    "[Slides](https://example.org/?a=1&b=2), https://example.org/x",
    "Slides (https://example.org/?a=1&b=2), https://example.org/x",
  ],
  ["a | b\n-|-\n1 | 2", "a\tb\n1\t2"],
  ["Code:\n```\n  <p>&amp;\n```", "Code:\n\n  <p>&amp;"],
  ["<script>alert(1)</script><div>One</div><div>Two</div><!-- note -->", "One\nTwo"],
])("%j as plain text", (source, text) => expect(plainText(source)).toBe(text));

suite("costly markup", {}, ({ guest, admin }) => {
  test("leaves the pages and the calendar in proportion to it", async () => {
    for (const text of Object.values(COSTLY)) {
      const talk = { title: "T", day: "2027-05-14", abstract: text, speakers: [{ name: "S", bio: text }] };
      const { id } = await admin.create("/v2/talk", talk);
      for (const path of [`/schedule/talk/${id}`, `/schedule/speaker/${id}`, `/schedule.ics?id=${id}`]) {
        const { status, bytes } = await guest.get(path);
        expect(status).toBe(200);
        expect(bytes.length).toBeWithin(text.length, text.length * 5);
      }
    }
  });
});
