/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useRef, useState } from "hono/jsx/dom";
import { ApiError, type HeaderValues, type Reply } from "../api.ts";
import {
  buildDraft,
  completeDraft,
  type DraftField,
  findChangedValues,
  findFilledValues,
  findOpenSearches,
  followSchemas,
  hasEdits,
  toValues,
} from "../draft.ts";
import type { Resource, Template } from "../hal.ts";
import { formatName } from "../labels.ts";
import { findMessages, listAllMessages, type Messages, pickMessages } from "../messages.ts";
import { useUnsavedWarning } from "../router.ts";
import { submitTemplate } from "../submit.ts";
import { keepLength } from "../time-span.ts";
import { Editor } from "./editor.tsx";
import type { SpecialEditorProps } from "./field.tsx";
import { Notice, useAction } from "./notice.tsx";
import { Picker } from "./picker.tsx";
import { findSpecialEditor } from "./special-editors.ts";

interface FormProps {
  template: Template;
  submitLabel: string;
  /** The record that is being edited. With one, only the changed members are sent. */
  record?: Resource;
  headers?: HeaderValues;
  onSaved(reply: Reply): unknown;
  /** Returns the notice for a record that someone else has changed. `retry` sends the edits with other headers. */
  onConflict?(retry: (headers: HeaderValues) => void): Promise<Child>;
  /** Shown beside the submit button. */
  children?: Child;
}

interface FormFieldProps extends Pick<SpecialEditorProps, "template" | "values" | "record" | "suggestions"> {
  field: DraftField;
  required?: boolean;
  messages?: Messages;
  onChange(field: DraftField): void;
}

export const FormField: FC<FormFieldProps> = ({ field, required, messages, onChange, ...form }) => {
  const { name, type, accept } = field.property;
  if ("relation" in field)
    return (
      <Picker
        label={formatName(name)}
        relation={field.relation}
        selection={field.selection}
        messages={messages}
        onChange={(selection) => onChange({ ...field, selection })}
      />
    );
  const Component = findSpecialEditor(name, field.schema) ?? Editor;
  return (
    <Component
      {...form}
      key={JSON.stringify([field.schema, field.revision])}
      label={formatName(name)}
      schema={field.schema}
      inputType={type}
      accept={accept}
      required={required || type === "file"}
      value={field.value}
      messages={messages}
      onChange={(value) => onChange({ ...field, value, isEdited: true })}
    />
  );
};

/** The form for a HAL-FORMS template. It shows each validation message beside its field. */
export const Form: FC<FormProps> = ({
  template,
  submitLabel,
  record,
  headers,
  onSaved,
  onConflict,
  children,
}) => {
  const [saved, setSaved] = useState(() => buildDraft(template, record));
  const [draft, setDraft] = useState(saved);
  const [messages, setMessages] = useState<Messages | undefined>(undefined);
  const { outcome, run } = useAction();
  const isUnsaved = hasEdits(draft, saved);
  useUnsavedWarning(isUnsaved);
  // A retry after a conflict has to send the edits that were made since, too.
  const latestDraft = useRef(draft);
  latestDraft.current = draft;

  function reject(faults: Messages): Child {
    setMessages(faults);
    const unplaced = Object.entries(faults).filter(
      ([name]) => !draft.some(({ property }) => property.name === name),
    );
    const sentences = [
      "Nothing was saved. Correct the marked fields",
      ...listAllMessages(Object.fromEntries(unplaced)),
    ];
    return <Notice kind="bad">{`${sentences.join(". ")}.`}</Notice>;
  }

  async function save(conditions?: HeaderValues): Promise<Child> {
    setMessages(undefined);
    const completed = await completeDraft(latestDraft.current ?? draft);
    setDraft(completed);
    const openSearches = findOpenSearches(completed);
    if (openSearches) return reject(openSearches);
    try {
      const values = record ? findChangedValues(completed, saved) : findFilledValues(completed);
      const reply = await submitTemplate(template, values, conditions);
      setSaved(completed);
      await onSaved(reply);
    } catch (error) {
      const isConflict = error instanceof ApiError && error.reply.status === 412;
      if (isConflict && onConflict) return onConflict((others) => run(() => save(others)));
      const faults = findMessages(error);
      if (!faults) throw error;
      return reject(faults);
    }
  }

  function handleSubmit(event: Event): void {
    event.preventDefault();
    void run(() => save(headers));
  }

  return (
    <form class="fields" novalidate onSubmit={handleSubmit}>
      <div class="members">
        {draft.map((field, index) => (
          <FormField
            field={field}
            template={template}
            values={toValues(draft)}
            record={record}
            required={template.schema?.required?.includes(field.property.name)}
            messages={pickMessages(messages, field.property.name)}
            onChange={(next) =>
              setDraft((current) =>
                followSchemas(keepLength(current.with(index, next), saved, next), template, record),
              )
            }
          />
        ))}
      </div>
      {outcome}
      <div class={record && isUnsaved ? "bar unsaved" : "bar"}>
        <button type="submit" class="primary">
          {submitLabel}
        </button>
        {children}
        {record && isUnsaved && <small class="soft">You have unsaved edits.</small>}
      </div>
    </form>
  );
};
