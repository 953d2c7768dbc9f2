/** @jsxImportSource hono/jsx/dom */
// The editors of single values.
import { type FC, useState } from "hono/jsx/dom";
import { chooseEditor, parseText } from "../values.ts";
import { type EditorProps, Field } from "./field.tsx";

/** Text that may be longer than a URL gets a text area. */
const URL_LENGTH = 2048;
/** Text with no limit may be a word or an essay. These labels, or more than a line of it, suggest prose. */
const PROSE_LABEL = /\b(abstract|bio|body|comments?|content|description|message|notes?|summary|text)$/i;
const LINE_LENGTH = 60;
/** About as much as an input of one column shows. */
const NARROW_LENGTH = 24;

const getInput = (event: Event): HTMLInputElement => event.target as HTMLInputElement;

export const FileInput: FC<EditorProps> = (props) => (
  <Field
    {...props}
    wide
    control={(attributes) => (
      <input
        {...attributes}
        type="file"
        accept={props.accept?.join()}
        onInput={(event) => props.onChange(getInput(event).files?.[0] ?? null)}
      />
    )}
  />
);

export const Checkbox: FC<EditorProps> = (props) => (
  <Field
    {...props}
    control={(attributes) => (
      <input
        {...attributes}
        type="checkbox"
        checked={props.value === true}
        onInput={(event) => props.onChange(getInput(event).checked)}
      />
    )}
  />
);

export const Select: FC<EditorProps> = (props) => {
  const { schema, value, required, onChange } = props;
  const [initial] = useState(value);
  const mayBeEmpty = !required && schema.default === undefined;
  // A stored value stays on offer even if the schema does not list it.
  const choices = [
    ...new Set([...(mayBeEmpty || initial === null ? [null] : []), ...(schema.enum ?? []), initial]),
  ];
  return (
    <Field
      {...props}
      control={(attributes) => (
        <select
          {...attributes}
          onInput={(event) => onChange(choices[(event.target as HTMLSelectElement).selectedIndex])}
        >
          {choices.map((choice) => (
            <option selected={choice === value}>{String(choice ?? "")}</option>
          ))}
        </select>
      )}
    />
  );
};

const toText = (value: unknown): string =>
  typeof value === "object" && value !== null ? JSON.stringify(value, null, 2) : String(value ?? "");

const hasZone = (value: unknown): boolean => /T.*(Z|[+-]\d\d:\d\d)$/.test(String(value));

function toLocalTime(instant: string): string {
  const date = new Date(instant);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
}

/** Shows an instant on this browser's clock. A stored value that names no zone is left as text. */
export const InstantInput: FC<EditorProps> = (props) => {
  const [initial] = useState(props.value);
  if (initial && !hasZone(initial)) return <TextInput {...props} />;
  const zone = `In your time zone, ${Intl.DateTimeFormat().resolvedOptions().timeZone}.`;
  function handleInput(event: Event): void {
    const { value } = getInput(event);
    props.onChange(value ? (new Date(value).toJSON() ?? value) : null);
  }
  return (
    <Field
      {...props}
      schema={{ description: [props.schema.description, zone].filter(Boolean).join(". ") }}
      control={(attributes) => (
        <input
          {...attributes}
          type="datetime-local"
          value={initial ? toLocalTime(String(initial)) : ""}
          onInput={handleInput}
        />
      )}
    />
  );
};

function chooseAutocomplete(
  type: string,
  { label, required }: EditorProps,
): "off" | "new-password" | undefined {
  if (type !== "password") return "off";
  return /^new/i.test(label) || !required ? "new-password" : undefined;
}

/** In a box that grows, Enter sends the form as it does in an input, until there is more than a line. */
function submitShortText(event: KeyboardEvent): void {
  const { value, form } = getInput(event);
  const isShort = value.length <= LINE_LENGTH && !value.includes("\n");
  if (event.key !== "Enter" || event.shiftKey || event.isComposing || !isShort) return;
  event.preventDefault();
  form?.requestSubmit();
}

/** Edits text, a number or JSON. The control is only given its first text, so that what is typed is never reformatted. */
export const TextInput: FC<EditorProps> = (props) => {
  const { label, schema, value, required, inputType, suggestions, onChange } = props;
  const [initialText] = useState(() => toText(value));
  const kind = chooseEditor(schema);
  const type = (["date", "time", "password"] as const).find(
    (name) => name === schema.format || name === inputType,
  );
  const isUnlimited =
    kind === "text" && !suggestions && inputType === "text" && !schema.maxLength && !schema.format;
  const isProse = isUnlimited && (PROSE_LABEL.test(label) || initialText.length > LINE_LENGTH);
  const isMultiline =
    kind === "json" || isProse || (schema.maxLength ?? 0) > URL_LENGTH || initialText.includes("\n");
  const needsRoom =
    required || initialText.length > NARROW_LENGTH || /^sub/i.test(label) || schema.maxLength === URL_LENGTH;

  const handleInput = (event: Event): void => onChange(parseText(kind, getInput(event).value));

  return (
    <Field
      {...props}
      wide={isMultiline || (kind === "text" && !type && needsRoom)}
      control={(attributes) =>
        isMultiline ? (
          <textarea {...attributes} rows={initialText ? 5 : 3} value={initialText} onInput={handleInput} />
        ) : isUnlimited ? (
          <textarea
            {...attributes}
            class="growing"
            rows={1}
            value={initialText}
            onInput={handleInput}
            onKeyDown={submitShortText}
          />
        ) : (
          <input
            {...attributes}
            type={type ?? "text"}
            list={suggestions && `${attributes.id}-offers`}
            autocomplete={chooseAutocomplete(type ?? "text", props)}
            inputmode={kind === "number" ? "decimal" : undefined}
            // A time control shows "9:00" as empty.
            value={type === "time" ? initialText.replace(/^\d:/, "0$&") : initialText}
            onInput={handleInput}
          />
        )
      }
    />
  );
};
