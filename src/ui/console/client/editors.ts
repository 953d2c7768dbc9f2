import { button, fill, h, newId, titled } from "./dom.ts";
import type { Members, Schema } from "./hal.ts";

/** The controls for one value. Empty is null. */
export interface Editor {
  element: HTMLElement;
  value(): unknown;
  /** Shows the part of `validation_messages` that is this value's, in place of what it showed. */
  mark(messages: Members | undefined): void;
}

export interface Wanted {
  label: string;
  schema: Schema;
  value: unknown;
  required: boolean;
  /** HAL-FORMS' type, where there is one. */
  input?: string;
}

const ownMessages = (messages: Members | undefined): string =>
  Object.values(messages ?? {})
    .filter((each) => typeof each === "string")
    .join(". ");

/** Every message at or below a place, for a control that has no parts to put them by. */
export const allMessages = (messages: Members | undefined, path = ""): string[] =>
  Object.entries(messages ?? {}).flatMap(([key, each]) =>
    typeof each === "string"
      ? path + each
      : allMessages(each as Members, /^\d+$/.test(key) ? path : `${titled(key)}: `),
  );

type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

function labelled(
  { label, schema, required }: Wanted,
  control: Control,
  long: boolean,
  value: () => unknown,
): Editor {
  const id = newId();
  const fault = h("p", { class: "fault", id: `${id}-fault` });
  control.id = id;
  control.ariaRequired = String(required);
  control.setAttribute("aria-describedby", `${id}-fault ${id}-hint`);
  const caption = h(
    "label",
    { for: id },
    label,
    required && h("span", { class: "soft", "aria-hidden": "true" }, " *"),
  );
  return {
    element: h(
      "div",
      { class: long ? "field long" : "field" },
      caption,
      control,
      fault,
      h("p", { class: "hint", id: `${id}-hint` }, schema.description),
    ),
    value,
    mark(messages) {
      fault.textContent = allMessages(messages).join(". ");
      control.ariaInvalid = String(fault.textContent !== "");
    },
  };
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function scalar(wanted: Wanted, types: unknown[]): Editor {
  const { schema, value, required, input, label } = wanted;
  if (input === "file") {
    const picker = h("input", { type: "file" });
    return labelled(wanted, picker, true, () => picker.files?.[0] ?? null);
  }
  if (schema.enum) {
    const choices = [
      ...(value === undefined || value === null || (!required && schema.default === undefined) ? [null] : []),
      ...schema.enum,
    ];
    const select = h(
      "select",
      {},
      choices.map((choice) => h("option", { selected: choice === value }, String(choice ?? ""))),
    );
    return labelled(wanted, select, false, () => choices[select.selectedIndex]);
  }
  if (types[0] === "boolean") {
    const box = h("input", { type: "checkbox", checked: value === true });
    return labelled(wanted, box, false, () => box.checked);
  }
  const structured = types[0] === "object" || types[0] === undefined;
  const text =
    structured && typeof value === "object" && value !== null
      ? JSON.stringify(value, null, 2)
      : String(value ?? "");
  const numeric = types.includes("number") || types.includes("integer");
  const type =
    [schema.format, input].find((each) => ["date", "time", "password"].includes(each ?? "")) ?? "text";
  const long = structured || (schema.maxLength ?? 0) > 2048 || text.includes("\n");
  const autocomplete =
    type === "password" ? (/^new/i.test(label) || !required ? "new-password" : undefined) : "off";
  const control = long
    ? h("textarea", { rows: text ? 5 : 3 })
    : h("input", { type, autocomplete, inputmode: numeric && "decimal" });
  control.value = text;
  // What the schema cannot take is sent as it was typed, for the server to say why.
  const exact = (): boolean =>
    numeric &&
    /^-?\d+(\.\d+)?$/.test(control.value.trim()) &&
    Math.abs(Number(control.value)) <= Number.MAX_SAFE_INTEGER;
  const wide =
    long || (type === "text" && !numeric && (required || /^sub/i.test(label) || schema.maxLength === 2048));
  return labelled(wanted, control, wide, () =>
    control.value === ""
      ? null
      : structured
        ? parsed(control.value)
        : exact()
          ? Number(control.value)
          : control.value,
  );
}

export function group(
  label: string,
  ...content: Parameters<typeof h>[2][]
): { element: HTMLElement; fault: HTMLElement } {
  const fault = h("p", { class: "fault" });
  return { element: h("fieldset", {}, h("legend", {}, label), content, fault), fault };
}

function object({ label, schema, value }: Wanted): Editor {
  const members = Object.entries(schema.properties ?? {}).map(([name, each]) => {
    const wanted = {
      label: titled(name),
      schema: each,
      value: (value as Members | null)?.[name],
      required: schema.required?.includes(name) ?? false,
    };
    return [name, editorFor(wanted)] as const;
  });
  const { element, fault } = group(
    label,
    h(
      "div",
      { class: "members" },
      members.map(([, each]) => each.element),
    ),
    schema.description && h("p", { class: "hint" }, schema.description),
  );
  element.hidden = members.length === 0;
  return {
    element,
    value() {
      const values = members.map(([name, each]) => [name, each.value()]);
      return values.every(([, each]) => each === null) ? null : Object.fromEntries(values);
    },
    mark(messages) {
      fault.textContent = ownMessages(messages);
      for (const [name, each] of members) each.mark(messages?.[name] as Members);
    },
  };
}

function list({ label, schema, value }: Wanted): Editor {
  const items: Editor[] = [];
  const rows = h("div");
  const add = (item: unknown): Editor => {
    const editor = editorFor({
      label: `${label} item`,
      schema: schema.items ?? {},
      value: item,
      required: false,
    });
    editor.element.querySelector("legend, :scope > label")?.classList.add("unseen");
    items.push(editor);
    return editor;
  };
  const draw = (focus?: Element): void => {
    const remove = (index: number): void => {
      items.splice(index, 1);
      draw(adder);
    };
    fill(
      rows,
      items.map(({ element }, index) =>
        h(
          "div",
          { class: "item" },
          element,
          button("Remove", () => remove(index), { "aria-label": `Remove item ${index + 1} of ${label}` }),
        ),
      ),
    );
    ((focus?.querySelector("input, select, textarea") ?? focus) as HTMLElement | undefined)?.focus();
  };
  const adder = button(`Add to ${label.toLowerCase()}`, () => draw(add(undefined).element));
  for (const item of Array.isArray(value) ? value : []) add(item);
  draw();
  const { element, fault } = group(label, rows, adder);
  const filled = (): Editor[] => items.filter((item) => item.value() !== null);
  return {
    element,
    value: () => filled().map((item) => item.value()),
    mark(messages) {
      fault.textContent = ownMessages(messages);
      for (const item of items) item.mark(messages?.[filled().indexOf(item)] as Members);
    },
  };
}

export function editorFor(wanted: Wanted): Editor {
  const { type, anyOf, properties } = wanted.schema;
  const types = [type ?? anyOf?.flatMap((each) => each.type ?? [])].flat();
  if (type === "array") return list(wanted);
  return type === "object" && properties ? object(wanted) : scalar(wanted, types);
}
