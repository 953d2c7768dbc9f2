/** @jsxImportSource hono/jsx/dom */
import { type FC, useRef, useState } from "hono/jsx/dom";
import type { Members } from "../hal.ts";
import { useFocus } from "../hooks.ts";
import { formatName } from "../labels.ts";
import { listDirectMessages, pickMessages } from "../messages.ts";
import { buildInitialValue, chooseEditor, type EditorKind, nullIfEmpty } from "../values.ts";
import { type EditorProps, Group } from "./field.tsx";
import { Checkbox, FileInput, InstantInput, Select, TextInput } from "./inputs.tsx";

const ObjectEditor: FC<EditorProps> = ({ label, hideLabel, schema, value, messages, onChange }) => {
  const properties = Object.entries(schema.properties ?? {});
  if (properties.length === 0) return <div hidden />;
  const members =
    (value as Members | null) ??
    Object.fromEntries(properties.map(([name, member]) => [name, buildInitialValue(member, undefined)]));
  return (
    <Group label={label} hideLabel={hideLabel} faults={listDirectMessages(messages)}>
      <div class="members">
        {properties.map(([name, memberSchema]) => (
          <Editor
            label={formatName(name)}
            schema={memberSchema}
            required={schema.required?.includes(name)}
            value={members[name]}
            messages={pickMessages(messages, name)}
            onChange={(member) => onChange(nullIfEmpty({ ...members, [name]: member }))}
          />
        ))}
      </div>
      <p class="hint">{schema.description}</p>
    </Group>
  );
};

interface Row {
  key: number;
  value: unknown;
}

let rowCount = 0;
const createRow = (value: unknown): Row => ({ key: ++rowCount, value });

const ListEditor: FC<EditorProps> = ({ label, hideLabel, schema, value, messages, onChange }) => {
  const itemSchema = schema.items ?? {};
  const [rows, setRows] = useState(() => ((value ?? []) as unknown[]).map(createRow));
  const [addedRow, setAddedRow] = useState<Row | undefined>(undefined);
  const list = useRef<HTMLDivElement>(null);
  const addButton = useRef<HTMLButtonElement>(null);
  useFocus(
    () => addedRow && list.current?.lastElementChild?.querySelector<HTMLElement>("input, select, textarea"),
    [addedRow],
  );
  // Empty rows are not sent, so the server's messages count only the others.
  const sentRows = rows.filter((row) => row.value !== null);

  function update(next: Row[]): void {
    setRows(next);
    onChange(next.map((row) => row.value).filter((item) => item !== null));
  }
  function add(): void {
    const row = createRow(buildInitialValue(itemSchema, undefined));
    update([...rows, row]);
    setAddedRow(row);
  }
  function remove(index: number): void {
    update(rows.toSpliced(index, 1));
    addButton.current?.focus();
  }

  return (
    <Group label={label} hideLabel={hideLabel} faults={listDirectMessages(messages)}>
      <div ref={list}>
        {rows.map((row, index) => (
          <div key={row.key} class="item">
            <Editor
              label={`${label} item`}
              hideLabel
              schema={itemSchema}
              value={row.value}
              messages={pickMessages(messages, sentRows.indexOf(row))}
              onChange={(item) => update(rows.with(index, { key: row.key, value: item }))}
            />
            <button
              type="button"
              aria-label={`Remove item ${index + 1} of ${label}`}
              onClick={() => remove(index)}
            >
              Remove
            </button>
          </div>
        ))}
      </div>
      <button type="button" ref={addButton} onClick={add}>
        Add to {label.toLowerCase()}
      </button>
    </Group>
  );
};

const EDITORS: Record<EditorKind, FC<EditorProps>> = {
  list: ListEditor,
  object: ObjectEditor,
  choice: Select,
  boolean: Checkbox,
  instant: InstantInput,
  json: TextInput,
  number: TextInput,
  text: TextInput,
};

/** Edits any value that a schema describes. To show a value that was set from outside, give it a new `key`. */
export const Editor: FC<EditorProps> = (props) => {
  const Component = props.inputType === "file" ? FileInput : EDITORS[chooseEditor(props.schema)];
  return <Component {...props} />;
};
