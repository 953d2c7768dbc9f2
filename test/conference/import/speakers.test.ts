import { expect, test } from "bun:test";
import { peopleReader } from "../../../src/conference/import/sheet/speakers.ts";
import { Tidier } from "../../../src/conference/import/tidy.ts";

/** Reads a column, and gives each cell as "name@company|name". */
function read(...cells) {
  const notes = [];
  const note = (_, message) => notes.push(message);
  const reader = peopleReader(
    cells.map((cell) => [cell]),
    { warn: note, lose: note },
  );
  const shown = ({ name, company }) => (company ? `${name}@${company}` : name);
  return { people: cells.map((cell) => reader(cell).map(shown).join("|")), notes, first: reader(cells[0]) };
}
const cases = (table) => Object.entries(table).flatMap(([right, all]) => all.map((text) => [text, right]));

test.each(
  cases({
    "Una Pell|Rui Sato": [
      "Una Pell/Rui Sato",
      "by\n\nUna Pell, Rui Sato",
      "By: Una Pell and Rui Sato",
      "par Una Pell et Rui Sato",
      "von Una Pell und Rui Sato",
      "Una Pell (she/her), Rui Sato [He / They]",
      "Una Pell, they/them; Rui Sato (any pronouns)",
      "Una Pell<br>Rui Sato",
      "- Una Pell\r\n- Rui Sato",
      "Una Pell &amp; Rui Sato",
      "Una\u00a0Pell、Rui Sato",
      "Una Pell y Rui Sato",
      "Una Pell och Rui Sato",
      "Una Pell, and Rui Sato",
      "['Una Pell', 'Rui Sato']",
      '["Una Pell","Rui Sat\\u006f"]',
      "Moderator: Una Pell Panelists: Rui Sato",
      "Una Pell (chair), Rui Sato",
      "[Una Pell](https://example.org/a/b), **Rui Sato**",
      "Una Pell <una@example.org>; Rui Sato; TBD",
    ],
    "Una Pell@Fernway": [
      "Una Pell @ Fernway",
      "Una Pell (she/her) (Fernway)",
      "Una Pell (she/her, Fernway)",
      "Una Pell (Fernway, she/her)",
      "Una Pell（Fernway）",
      "Una Pell - Fernway",
      "Una Pell, Fernway",
      "Una Pell\n(Fernway)",
    ],
    "Una Pell@Fern & Moss|Rui Sato@Oak, Inc.": [
      "Una Pell @ Fern & Moss / Rui Sato @ Oak, Inc.",
      "Una Pell (Fern & Moss), Rui Sato (Oak, Inc.)",
    ],
    "Una Pell@CTO, Fernway|Rui Sato@Oak University": ["Una Pell, CTO, Fernway; Rui Sato, Oak University"],
    "Una Pell@Oak University|Rui Sato": ["Una Pell\nOak University\nRui Sato"],
    "Una Pell, PhD|Rui Sato, Jr.": ["Una Pell, PhD, Rui Sato, Jr."],
    "Una Pell@Ferns and Mosses Trust|Rui Sato@Oak": [
      "Una Pell, Ferns and Mosses Trust; Rui Sato, Oak",
      "Una Pell, Ferns and Mosses Trust<br>Rui Sato, Oak",
    ],
    "Una van Pell|Rui Sato": ["van Pell, Una and Sato, Rui"],
    "森田花|林大和": ["森田花、林大和", "森田花・林大和", "森田花／林大和"],
    "森田花 / Hana Morita": ["森田花 / Hana Morita"],
    "Inés Vega y Soto": ["Inés Vega y Soto"],
    "Una Pell@Product Owner|Rui Sato@Marine Biologist": [
      "Una Pell, Product Owner, Rui Sato, Marine Biologist",
    ],
    "Una Pell@Tech Lead": ["Una Pell, Tech Lead"],
    "Van Pell": ["Van Pell"],
    "van Pell Una": ["van Pell Una"],
    "von Pell": ["von Pell"],
    "": ["by", "tbd", "'---", "N/A", "[]", "(TBA)", "?", "N.N."],
  }),
)("%j is %j", (cell, right) => expect(read(cell).people).toEqual([right]));

test("the column decides what a comma does, and the guess is named", () => {
  expect(read("Pell, Una", "Sato, Rui")).toMatchObject({
    people: ["Una Pell", "Rui Sato"],
    notes: [expect.stringMatching(/surname/)],
  });
  expect(read("Una Pell, Fernway", "Rui Sato, Blue Heron").people[1]).toBe("Rui Sato@Blue Heron");
  expect(read("Una, Rui", "Kit", "Moss").people[0]).toBe("Una|Rui");
});

test("a link and a handle are kept, and a role is named as left out", () => {
  expect(read("[Una Pell](https://example.org/una)").first[0].links).toEqual([
    { url: "https://example.org/una" },
  ]);
  expect(read("Una Pell (@upell)").first).toMatchObject([{ name: "Una Pell", twitter: "upell" }]);
  expect(read("Host: Una Pell").notes).toEqual([expect.stringMatching(/"Host:"/)]);
});

test.each([
  ["<b>Keynote:</b> Ferns", "Keynote: Ferns"],
  ['<a href="/x">Ferns</a><br/>and\nmoss', "Ferns and moss"],
  ["Q&amp;A: what&#39;s <code>&lt;dialog&gt;</code>?", "Q&A: what's <dialog>?"],
  ...["Vec<T> and Box<U>", "<dialog></dialog>", "The <b> element", "R&D; a < b > c"].map((same) => [
    same,
    same,
  ]),
])("the title %j is %j, with a warning if it changed", (title, right) => {
  const warnings = [];
  expect(
    new Tidier((_, message) => warnings.push(message), undefined, true).line("row 2", "title", title),
  ).toBe(right);
  expect(warnings).toHaveLength(title === right ? 0 : 1);
});

test("pronouns that are left out are named", () =>
  expect(read("Una Pell (she/her)").notes).toEqual([expect.stringMatching(/^Pronouns .*she\/her/)]));
