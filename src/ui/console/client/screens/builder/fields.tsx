/** @jsxImportSource hono/jsx/dom */
import { type FC, useId, useRef, useState } from "hono/jsx/dom";
import { FIELD_TYPES, type FieldType } from "../../../../../builder/definition/types.ts";
import { Choice, Flag, focusName, Name, type Option } from "./controls.tsx";
import { clearFaultsWithin, findFaults, hasHiddenFault } from "./faults.ts";
import { FieldSettings } from "./field-settings.tsx";
import { changeType, suggestType, summarise, TYPE_LABELS } from "./field-types.ts";
import { createId, type DraftField, type DraftService } from "./model.ts";
import { edit, workspace } from "./workspace.ts";

type Owner = DraftService | DraftField;

/** These types need more than a name, so choosing one unfolds the field. */
const NEED_SETTINGS = ["choice", "relation"];
const NOT_NESTED = ["file", "relation"];

/** The fields that were added here and have not been given a type, which follows their name until then. */
const untyped = new WeakSet<DraftField>();

/** Goes on to the field at `index` if it has no name yet, or else adds one there. */
export function addField(owner: Owner, index: number): void {
  const fields = owner.fields ?? [];
  const isWaiting = fields[index]?.name === "";
  const field: DraftField = isWaiting
    ? (fields[index] as DraftField)
    : { id: createId(), name: "", type: "text" };
  if (!isWaiting) untyped.add(field);
  if (!isWaiting) edit(owner, { fields: fields.toSpliced(index, 0, field) });
  focusName(field.id);
}

const isRequiredByTable = (owner: Owner, { column }: DraftField): boolean =>
  workspace.options.tables
    ?.find(({ table }) => table === (owner as DraftService).table)
    ?.fields.find((field) => field.column === column)?.required === true;

const FieldRow: FC<{ owner: Owner; field: DraftField; onRemoved(): void }> = ({
  owner,
  field,
  onRemoved,
}) => {
  const [isOpen, setOpen] = useState(false);
  const settingsId = useId();
  const siblings = owner.fields ?? [];
  const index = siblings.indexOf(field);
  const isNested = "type" in owner;
  const isColumn = field.column !== undefined;
  const title = field.name || "the new field";
  const types = FIELD_TYPES.filter((type) => !(isNested && NOT_NESTED.includes(type)));
  if (!isOpen && hasHiddenFault(field, ["name", "type", "required", "fields"])) setOpen(true);

  function unfold(open: boolean): void {
    untyped.delete(field);
    setOpen(open);
  }
  function setType(type: unknown): void {
    unfold(isOpen || NEED_SETTINGS.includes(type as string));
    edit(field, changeType(field, type as FieldType));
    if (type === "object") addField(field, 0);
  }
  function move(event: Event, step: number): void {
    if (!siblings[index + step]) return;
    edit(owner, { fields: siblings.toSpliced(index, 1).toSpliced(index + step, 0, field) });
    // An element loses the focus when it is moved.
    setTimeout(() => (event.target as HTMLElement).focus());
  }
  function remove(): void {
    clearFaultsWithin(field);
    edit(owner, { fields: siblings.toSpliced(index, 1) });
    onRemoved();
  }

  return (
    <li>
      <fieldset class="row" aria-label={`Field ${field.name}`}>
        <Name
          of={field}
          label="Field name"
          hideLabel
          onChange={(name) => edit(field, { name, ...(untyped.has(field) && suggestType(name, isNested)) })}
          onEnter={() => field.name && !isColumn && addField(owner, index + 1)}
        />
        <Choice
          of={field}
          name="type"
          hideLabel
          disabled={isColumn}
          options={types.map((type): Option => [type, TYPE_LABELS[type]])}
          onChange={setType}
        />
        <fieldset class="flag" disabled={isRequiredByTable(owner, field)}>
          <Flag of={field} name="required" />
        </fieldset>
        <div class="tools">
          <button
            type="button"
            aria-label={`Settings of ${title}`}
            aria-expanded={isOpen ? "true" : "false"}
            aria-controls={settingsId}
            onClick={() => unfold(!isOpen)}
          >
            Settings
          </button>
          {!isColumn && [
            <button type="button" aria-label={`Move ${title} up`} onClick={(event) => move(event, -1)}>
              ↑
            </button>,
            <button type="button" aria-label={`Move ${title} down`} onClick={(event) => move(event, 1)}>
              ↓
            </button>,
            <button type="button" class="danger" aria-label={`Remove ${title}`} onClick={remove}>
              ✕
            </button>,
          ]}
        </div>
      </fieldset>
      <p class="hint">{summarise(field)}</p>
      <div id={settingsId}>{isOpen && <FieldSettings field={field} isNested={isNested} />}</div>
      <div>{field.type === "object" && <Fields owner={field} isLocked={isColumn} />}</div>
    </li>
  );
};

/** The fields of a service, or of a nested object. */
export const Fields: FC<{ owner: Owner; isLocked: boolean }> = ({ owner, isLocked }) => {
  const addButton = useRef<HTMLButtonElement>(null);
  const fields = owner.fields ?? [];
  return (
    <div class="field-list">
      <ol>
        {fields.map((field) => (
          <FieldRow key={field.id} owner={owner} field={field} onRemoved={() => addButton.current?.focus()} />
        ))}
      </ol>
      <p class="fault">{findFaults(owner, "fields").join(". ")}</p>
      <button type="button" ref={addButton} hidden={isLocked} onClick={() => addField(owner, fields.length)}>
        {"type" in owner ? `Add a field to ${owner.name || "it"}` : "Add a field"}
      </button>
    </div>
  );
};
