import { expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { PROBLEMS } from "../../src/engine/schema/problem.ts";
import { Client, pluck } from "../support/client.ts";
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

test.skipIf(!Bun.which("jq"))("the organiser's guide leads from a sheet to an announced talk", async () => {
  const guide = read("docs/organisers.md");
  const cwd = scratch();
  const script = (name) => new RegExp(`# ${name}\n([^\`]*)`).exec(guide)[1];
  async function shell(text, env = {}) {
    const result = await run(["sh", "-ec", `hallway() { ${HALLWAY.join(" ")} "$@"; }\n${text}`], {
      cwd,
      env,
    });
    expect(result, text).toMatchObject({ code: 0 });
    return result.out;
  }
  await Bun.write(`${cwd}/talks.csv`, /```csv\n([^`]*)/.exec(guide)[1]);
  await shell(["import.sh", "team.sh", "backup.sh"].map(script).join(""));
  expect(existsSync(`${cwd}/conference.tar.gz`)).toBe(true);
  const KEY = (await shell(/`(hallway key add .*?)`/.exec(guide)[1])).match(/\S{30,}/)[0];

  const server = await launch([...HALLWAY, "serve", "--port", "0"], { cwd });
  const guest = new Client(server);
  expect(pluck(await guest.list("/talk"), "title")).toEqual(["Opening"]);
  await shell(script("announce.sh"), { API: server.url, KEY });
  expect(pluck(await guest.list("/talk"), "title")).toEqual(["Opening", "A surprise guest"]);
  expect(pluck(await guest.list("/speaker"), "name")).toEqual(["Ada Example", "Bo Sample"]);
  await server.stop();
});

/** The names that a module exports, including its types, which do not exist at run time. */
function exportedNames(path) {
  const source = read(path);
  expect(source).not.toContain("export *");
  const listed = [...source.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(([, list]) =>
    list.match(/\w+(?=\s*(?:,|$))/g),
  );
  const declared = source.match(/(?<=^export (?:async )?(?:function\*?|const|class|type|interface) )\w+/gm);
  return [...listed, ...(declared ?? [])];
}

/** The names that a text explains: those in a heading, or in the first cell of a table's row. */
const explainedNames = (text) =>
  (text.match(/^(#+ .*|\| [^|]*)/gm) ?? []).flatMap((label) => label.match(/(?<=`)\w[\w-]*/g) ?? []);

const referenceSection = (heading) =>
  read("docs/reference.md")
    .split(new RegExp(`^(?=${heading.split(" ")[0]} )`, "m"))
    .find((section) => section.startsWith(`${heading}\n`)) ?? "";

/** Each entry with its file, or with the file of each runtime. */
const ENTRIES = Object.entries(JSON.parse(read("package.json")).exports).flatMap(([entry, target]) =>
  (typeof target === "string" ? [target] : Object.values(target)).map((path) => [entry, path]),
);

test.each(ENTRIES)("the reference explains every export of %s", async (entry, path) => {
  const names = exportedNames(path);
  expect(names).toEqual(expect.arrayContaining(Object.keys(await import(join(ROOT, path)))));
  const explained = explainedNames(referenceSection(`## \`${join("hallway", entry)}\``));
  expect(names.filter((name) => !explained.includes(name))).toEqual([]);
});

test.each([
  ["createApp", "AppOptions"],
  ["api", "Api"],
  ["Plugin", "Plugin"],
  ["resource", "ResourceOptions"],
  ["resource", "ResourceRules"],
  ["Write", "WriteState"],
  ["action", "ActionOptions"],
  ["Context", "Context"],
  ["Problem", "ProblemOptions"],
])("the reference's section on %s explains every member of %s", (section, type) => {
  const sources = [...new Bun.Glob("src/engine/{schema,http}/*.ts").scanSync(ROOT)].map(read).join("");
  const [body] = new RegExp(`^export interface ${type}\\b.*?^}`, "ms").exec(sources);
  const members = body.match(/(?<=^ {2}(?:readonly )?)\w+(?=[?:(<])/gm);
  const explained = explainedNames(referenceSection(`### \`${section}\``));
  expect(members.filter((name) => !explained.includes(name))).toEqual([]);
});

test("the reference gives every kind of problem with its status", () => {
  const rows = [...referenceSection("### `Problem`").matchAll(/^\| `(.*)` \| (\d+) /gm)];
  expect(rows.map(([, kind, status]) => [kind, Number(status)])).toEqual(
    Object.entries(PROBLEMS).map(([kind, [status]]) => [kind, status]),
  );
});

test("every file and folder that the architecture names exists", () => {
  const paths = read("docs/architecture.md").match(/(?<=`)[\w./-]+(\.tsx?|\/)(?=`)/g);
  const exists = (path) => existsSync(join(ROOT, /^(src|db|test)\//.test(path) ? "" : "src/engine", path));
  expect(paths.length).toBeGreaterThan(40);
  expect(paths.filter((path) => !exists(path))).toEqual([]);
});
