import { type Answer, Refusal, send, sendFile } from "./api.ts";
import { announce, type Content, fill, h, notice, titled } from "./dom.ts";
import { allMessages, type Editor, editorFor } from "./editors.ts";
import type { Members, Property, Resource, Schema, Template } from "./hal.ts";
import { picker } from "./picker.ts";

export interface FormOptions {
  submit: string;
  /** The record that is being edited. Only what differs from it is then sent. */
  record?: Resource;
  headers?: Record<string, string>;
  beside?: Content;
  done(answer: Answer): unknown;
  /** What to show when the record has changed. `again` sends the same edits with other headers. */
  outdated?(again: (headers: Record<string, string>) => Promise<void>): Promise<HTMLElement>;
}

/** Runs what a person asked for, and says so if it fails. */
export async function attempt(place: Element, work: () => Promise<unknown>): Promise<void> {
  try {
    await work();
  } catch (error) {
    const messages =
      error instanceof Refusal ? allMessages(error.answer.body.validation_messages as Members) : [];
    announce(place, notice("bad", messages.join(". ") || (error as Error).message));
  }
}

function editorsOf({ properties, schema = {} }: Template, record: Resource | undefined): Map<string, Editor> {
  const editors = new Map<string, Editor>();
  /** The schema that the other members' values pick for one, if they pick any. */
  const picked = (name: string): Schema | undefined =>
    schema.allOf?.find(
      (rule) =>
        rule.then.properties?.[name] &&
        Object.entries(rule.if.properties ?? {}).every(
          ([on, { const: value }]) => String(editors.get(on)?.value()) === value,
        ),
    )?.then.properties?.[name];
  const make = (property: Property, value: unknown): Editor => {
    const { name, options, type } = property;
    if (options?.link) return picker(titled(name), property, [record?._embedded?.[name] ?? []].flat());
    const own = picked(name) ?? schema.properties?.[name] ?? { type: "string" };
    return editorFor({
      label: titled(name),
      schema: own,
      value: value ?? (record ? undefined : own.default),
      required: type === "file" || (schema.required?.includes(name) ?? false),
      input: type,
    });
  };
  for (const property of properties) editors.set(property.name, make(property, property.value));

  const dependent = properties.filter(
    ({ name, options }) => !options?.link && schema.allOf?.some((rule) => rule.then.properties?.[name]),
  );
  const follow = (): void => {
    for (const property of dependent) {
      const [before, after] = [editors.get(property.name) as Editor, make(property, property.value)];
      before.element.replaceWith(after.element);
      editors.set(property.name, after);
    }
  };
  for (const on of new Set(schema.allOf?.flatMap((rule) => Object.keys(rule.if.properties ?? {}))))
    editors.get(on)?.element.addEventListener("change", follow);
  follow();
  return editors;
}

/** Servers and proxies refuse a much longer URL. */
const MAX_QUERY_LENGTH = 4000;

function submitTo(
  { method, target, contentType, properties }: Template,
  values: [string, unknown][],
  headers: Record<string, string> | undefined,
): Promise<Answer> {
  if (contentType !== "multipart/form-data") return send(method, target, Object.fromEntries(values), headers);
  const data = new FormData();
  const append = (name: string, value: unknown): void => {
    if (typeof value !== "object" || value instanceof File) data.append(name, value as string);
    else for (const [key, inner] of Object.entries(value ?? {})) append(`${name}[${key}]`, inner);
  };
  for (const [name, value] of values) append(name, value);
  const file = values.map(([, value]) => value).find((value) => value instanceof File);
  const takesOneFile = properties.filter(({ type }) => type === "file").length === 1;
  const members = [...data].filter(([, value]) => typeof value === "string") as string[][];
  const fitsQuery = !data.has("filename") && String(new URLSearchParams(members)).length <= MAX_QUERY_LENGTH;
  return file && takesOneFile && fitsQuery
    ? sendFile(method, target, file, headers, members)
    : send(method, target, data, headers);
}

/** A form for a HAL-FORMS template, which shows each validation message beside its field. */
export function formOf(
  template: Template,
  { submit, record, headers, beside, done, outdated }: FormOptions,
): HTMLFormElement {
  const editors = editorsOf(template, record);
  const initial = new Map([...editors].map(([name, editor]) => [name, JSON.stringify(editor.value())]));
  const outcome = h("div");
  let busy = false;

  async function save(given: Record<string, string> | undefined): Promise<void> {
    const values = [...editors].map(([name, editor]): [string, unknown] => [name, editor.value()]);
    const sent = values.filter(([name, value]) =>
      record ? JSON.stringify(value) !== initial.get(name) : value !== null,
    );
    for (const editor of editors.values()) editor.mark(undefined);
    fill(outcome);
    try {
      await done(await submitTo(template, sent, given));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.answer.status === 412 && outdated)
        return announce(outcome, await outdated((other) => attempt(outcome, () => save(other))));
      const messages = error.answer.body.validation_messages as Members | undefined;
      if (!messages) throw error;
      for (const [name, editor] of editors) editor.mark(messages[name] as Members);
      const unplaced = allMessages(
        Object.fromEntries(Object.entries(messages).filter(([name]) => !editors.has(name))),
      );
      announce(
        outcome,
        notice("bad", ["Nothing was saved. Correct the marked fields", ...unplaced].join(". "), "."),
      );
      form.querySelector<HTMLElement>('[aria-invalid="true"]')?.focus();
    }
  }

  const onSubmit = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (busy) return;
    busy = true;
    await attempt(outcome, () => save(headers));
    busy = false;
  };
  const members = h(
    "div",
    { class: "members" },
    [...editors.values()].map(({ element }) => element),
  );
  const form = h(
    "form",
    { class: "fields", novalidate: true, submit: onSubmit },
    members,
    outcome,
    h("div", { class: "bar" }, h("button", { class: "primary" }, submit), beside),
  );
  return form;
}
