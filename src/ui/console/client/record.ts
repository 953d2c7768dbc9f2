import { type Answer, read, send, sendFile } from "./api.ts";
import { announce, button, type Content, h, heading, notice, titled } from "./dom.ts";
import { attempt, formOf } from "./form.ts";
import { labelOf, membersOf, type Resource, type Template, textOf } from "./hal.ts";
import { go, hashOf } from "./navigation.ts";

const warningsOf = ({ warnings }: Resource): Content =>
  Array.isArray(warnings) &&
  h(
    "ul",
    {},
    warnings.map(({ message }) => h("li", {}, message)),
  );

/** What a reply held and a later read does not is shown this once, as a new key is. */
async function created({ headers, body }: Answer, collection: string): Promise<void> {
  const href = headers.get("location") ?? collection;
  const later = await read(href).catch(() => undefined);
  const once = membersOf(body).filter(([name]) => later && !(name in later));
  const secrets = once.map(([name, value]) =>
    h("p", {}, `${titled(name)}, shown only this once: `, h("code", {}, textOf(value))),
  );
  go(hashOf(later ? href : collection), notice("good", "Created.", secrets, warningsOf(body)));
}

export async function createView(href: string): Promise<Content> {
  const template = (await read(href))._templates?.default;
  if (!template) throw new Error("You may not create records here");
  const cancel = h("a", { href: hashOf(href) }, "Cancel");
  return [
    heading(template.title),
    formOf(template, { submit: "Create", beside: cancel, done: (answer) => created(answer, href) }),
  ];
}

async function conflict(
  href: string,
  mine: Resource,
  again: (headers: Record<string, string>) => Promise<void>,
): Promise<HTMLElement> {
  const { body: theirs, headers } = await send("GET", href);
  const all = (record: Resource): Record<string, unknown> => ({
    ...Object.fromEntries(membersOf(record)),
    ...record._embedded,
  });
  const changed = Object.entries(all(theirs)).filter(
    ([name, value]) => name !== "updated_at" && textOf(value) !== textOf(all(mine)[name]),
  );
  return notice(
    "bad",
    h(
      "p",
      {},
      h("strong", {}, "Someone else changed this record after you opened it."),
      " Your edits are not saved yet.",
    ),
    h(
      "ul",
      {},
      changed.map(([name, value]) =>
        h("li", {}, `${titled(name)} is now: ${textOf(value).slice(0, 200) || "empty"}`),
      ),
    ),
    h(
      "div",
      { class: "bar" },
      button("Save my edits over theirs", () => again({ "if-match": headers.get("etag") ?? "" })),
      button("Discard my edits", () => go()),
    ),
  );
}

/** Files need the token, so they are fetched and handed to the browser from memory. */
async function objectUrl(href: string, type?: string): Promise<string> {
  const { blob = new Blob() } = await send("GET", href);
  return URL.createObjectURL(type ? new Blob([blob], { type }) : blob);
}

function fileSection(record: Resource, name: string, condition: Record<string, string>): HTMLElement {
  const href = (record._links?.[name] ?? record._links?.download)?.href;
  const file = record[name] as { name: string | null; type: string; size: number } | null;
  const [upload, remove] = [record._templates?.[`upload-${name}`], record._templates?.[`remove-${name}`]];
  const outcome = h("div");
  // Only this part is drawn again, so that edits in the form beside it survive, and go with the new ETag.
  const write = ({ method, target }: Template, body?: File): Promise<void> =>
    attempt(outcome, async () => {
      await (body ? sendFile(method, target, body, condition) : send(method, target, undefined, condition));
      const after = await send("GET", record._links?.self?.href ?? "");
      condition["if-match"] = after.headers.get("etag") ?? "";
      const next = fileSection(after.body, name, condition);
      section.replaceWith(next);
      announce(next.lastElementChild as Element, notice("good", `${titled(name)} saved.`));
    });
  // An SVG that is opened from memory would run its scripts as the console.
  const image =
    href && /^image\/(?!svg)/.test(file?.type ?? "") ? h("img", { alt: titled(name) }) : undefined;
  if (image && href) void attempt(outcome, async () => Object.assign(image, { src: await objectUrl(href) }));
  const download = async (): Promise<void> =>
    h("a", {
      href: await objectUrl(href ?? "", "application/octet-stream"),
      download: file?.name ?? name,
    }).click();
  const chosen = ({ target }: Event): void => {
    const [picked] = (target as HTMLInputElement).files ?? [];
    if (upload && picked) void write(upload, picked);
  };
  const section = h(
    "section",
    {},
    h("h2", {}, titled(name)),
    image,
    file &&
      h(
        "div",
        { class: "bar" },
        href && button(`Download (${Math.ceil(file.size / 1024)} KB)`, () => attempt(outcome, download)),
        remove && button(remove.title, () => write(remove)),
      ),
    upload &&
      h("input", {
        type: "file",
        "aria-label": upload.title,
        accept: upload.properties[0]?.accept?.join(),
        change: chosen,
      }),
    outcome,
  );
  return section;
}

export function recordView(href: string, { body: record, headers }: Answer, isSingleton: boolean): Content {
  const templates = Object.values(record._templates ?? {});
  const self = record._links?.self?.href ?? href;
  const edit = templates.find(({ method }) => method === "PATCH");
  const remove = templates.find(({ method, target }) => method === "DELETE" && target === self);
  const condition = { "if-match": headers.get("etag") ?? "" };
  const above = hashOf(self.slice(0, self.lastIndexOf("/")));
  const outcome = h("div");
  const destroy = (): unknown =>
    confirm(`Delete "${labelOf(record)}"? This cannot be undone.`) &&
    attempt(outcome, () =>
      send("DELETE", self, undefined, condition).then(() => go(above, notice("good", "Deleted."))),
    );

  const isFile = ([name, value]: [string, unknown]): boolean =>
    record._templates?.[`upload-${name}`] !== undefined ||
    (typeof value === "object" && value !== null && "size" in value && "type" in value);
  const files = membersOf(record)
    .filter(isFile)
    .map(([name]) => name);
  const edited = (name: string): boolean => edit?.properties.some((each) => each.name === name) ?? false;
  const facts = [...membersOf(record), ...Object.entries(record._embedded ?? {})].filter(
    ([name, value]) => !edited(name) && !files.includes(name) && textOf(value) !== "",
  );
  const list = h(
    "dl",
    {},
    facts.map(([name, value]) => [h("dt", {}, titled(name)), h("dd", {}, textOf(value))]),
  );
  const related = Object.entries(record._links ?? {}).filter(
    ([rel]) => !["self", "download", ...files].includes(rel),
  );
  const form =
    edit &&
    formOf(edit, {
      submit: "Save",
      record,
      headers: condition,
      done: ({ body }) => go(undefined, notice("good", "Saved.", warningsOf(body))),
      outdated: (again) => conflict(href, record, again),
    });
  const aside = h(
    "aside",
    { "aria-label": "About this record" },
    files.map((name) => fileSection(record, name, condition)),
    related.length > 0 && [
      h("h2", {}, "Related"),
      h(
        "div",
        { class: "bar" },
        related.map(([rel, link]) => h("a", { class: "button", href: hashOf(link.href) }, titled(rel))),
      ),
    ],
    form && [h("h2", {}, "Details"), list],
  );
  return [
    !isSingleton && h("a", { class: "back", href: above }, "← Back to the list"),
    heading(
      isSingleton ? titled(self.split("/").at(-1) ?? "") : labelOf(record),
      remove && button(remove.title, destroy, { class: "danger" }),
    ),
    outcome,
    h("div", { class: "record" }, form ?? list, aside),
  ];
}
