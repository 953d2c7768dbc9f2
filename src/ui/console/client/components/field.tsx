/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useId } from "hono/jsx/dom";
import type { Members, Resource, Schema, Template } from "../hal.ts";
import { listAllMessages, type Messages } from "../messages.ts";

/** What every editor takes. */
export interface EditorProps {
  label: string;
  schema: Schema;
  value: unknown;
  onChange(value: unknown): void;
  required?: boolean;
  /** The `type` of the HAL-FORMS property, if it has one. */
  inputType?: string;
  /** The media types that a file may have. */
  accept?: string[];
  /** Texts to offer while one is typed. */
  suggestions?: string[];
  messages?: Messages;
  /** Leaves the label to screen readers. */
  hideLabel?: boolean;
}

/** What the editor of a particular field takes, since it may need to know the rest of its form. */
export interface SpecialEditorProps extends EditorProps {
  template: Template;
  /** What the form's fields hold now, by name. */
  values: Members;
  /** The stored record, unless a new one is being made. */
  record?: Resource;
}

interface FieldProps extends EditorProps {
  wide?: boolean;
  /** Draws the control, with the attributes that tie it to its label, messages and hint. */
  control(attributes: Record<string, string>): Child;
}

export const Field: FC<FieldProps> = ({
  label,
  schema,
  required = false,
  messages,
  hideLabel,
  suggestions,
  wide,
  control,
}) => {
  const id = useId();
  const fault = listAllMessages(messages).join(". ");
  return (
    <div class={wide ? "field long" : "field"}>
      <label for={id} class={hideLabel ? "unseen" : undefined}>
        {label}
        {required && (
          <span class="soft" aria-hidden="true">
            {" *"}
          </span>
        )}
      </label>
      {control({
        id,
        "aria-required": String(required),
        "aria-invalid": String(fault !== ""),
        "aria-describedby": `${id}-fault ${id}-hint`,
      })}
      <p class="fault" id={`${id}-fault`}>
        {fault}
      </p>
      <p class="hint" id={`${id}-hint`}>
        {schema.description}
      </p>
      {suggestions && (
        <datalist id={`${id}-offers`}>
          {suggestions.map((text) => (
            <option value={text} />
          ))}
        </datalist>
      )}
    </div>
  );
};

interface GroupProps {
  label: string;
  hideLabel?: boolean;
  faults: string[];
  children: Child;
}

/** Several controls that edit one value. */
export const Group: FC<GroupProps> = ({ label, hideLabel, faults, children }) => (
  <fieldset>
    <legend class={hideLabel ? "unseen" : undefined}>{label}</legend>
    {children}
    <p class="fault">{faults.join(". ")}</p>
  </fieldset>
);
