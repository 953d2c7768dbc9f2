import { expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { HALLWAY, launch, ROOT, run, scratch } from "../support/processes.ts";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const PAGES = [
  "README.md",
  ...readdirSync(`${ROOT}/docs`)
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

test("the README's commands take a newcomer to a created talk", async () => {
  const server = await launch([...HALLWAY, "serve", "--demo", "--port", "0", "--data", scratch()]);
  const script = /```sh\nAPI=.*\nPASSWORD=.*\n([^`]*)```/.exec(read("README.md"))[1];
  const env = { API: server.url, PASSWORD: /once: (\S+)/.exec(server.output())[1] };
  const { out } = await run(["sh", "-c", script], { env });
  await server.stop();
  const [created, found] = out.split(/(?<=\})(?=\{)/).map((text) => JSON.parse(text));
  expect(created._embedded.speakers).toMatchObject([{ name: "Ada Example" }]);
  expect(found._embedded.talk).toMatchObject([{ id: created.id, title: "Hello, hallway" }]);
});

test.each(PAGES)("each link in %s leads to a page and a heading", (page) => {
  const anchorsOf = (path) =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, text]) =>
      text
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = [...read(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].filter(([, file, anchor]) => {
    const path = file ? join(dirname(page), file) : page;
    return !existsSync(join(ROOT, path)) || (anchor && !anchorsOf(path).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("every setting is documented", () => {
  const names = read("src/settings.ts").match(/HALLWAY_\w+/g);
  expect(names.length).toBeGreaterThan(10);
  expect(names.filter((name) => !read("docs/configuration.md").includes(`\`${name}\``))).toEqual([]);
});
