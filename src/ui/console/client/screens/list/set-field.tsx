/** @jsxImportSource hono/jsx/dom */
import { type FC, useId, useRef, useState } from "hono/jsx/dom";
import { FormField } from "../../components/form.tsx";
import { buildDraft, completeDraft, type DraftField, findOpenSearches, toValues } from "../../draft.ts";
import type { Members, Template } from "../../hal.ts";
import { useFocus } from "../../hooks.ts";
import { formatName } from "../../labels.ts";
import { type Messages, pickMessages } from "../../messages.ts";
import { chooseEditor } from "../../values.ts";
import type { Facet } from "./facets.ts";
import { isMinor, type Survey } from "./survey.ts";

/** The fields that several records can sensibly share, each as it is in an empty form. */
export function findSettableFields({ edit, label, batch }: Survey, facets: Facet[]): DraftField[] {
  if (!edit) return [];
  const properties = edit.properties.map((property) => ({ ...property, value: undefined }));
  const isFacet = ({ property }: DraftField): boolean => facets.some(({ name }) => name === property.name);
  return buildDraft({ ...edit, properties })
    .filter((field) => {
      const { name, type } = field.property;
      if ("relation" in field) return field.relation.maxItems === 1;
      const isSimple = !["list", "object", "json"].includes(chooseEditor(field.schema));
      return isSimple && type !== "time" && name !== label && name !== batch?.key && !isMinor(name);
    })
    .map((field) => ("relation" in field ? { ...field, selection: { chosen: [], search: "" } } : field))
    .sort((a, b) => Number(isFacet(b)) - Number(isFacet(a)));
}

interface SetFieldProps {
  template: Template;
  fields: DraftField[];
  facets: Facet[];
  /** Such as "3 talks". */
  subject: string;
  onSubmit(values: Members): void;
}

/** Asks for one field and its new value. */
export const SetField: FC<SetFieldProps> = ({ template, fields, facets, subject, onSubmit }) => {
  const id = useId();
  const chooser = useRef<HTMLSelectElement>(null);
  const [field, setField] = useState(fields[0] as DraftField);
  const [messages, setMessages] = useState<Messages | undefined>(undefined);
  useFocus(() => chooser.current, []);
  const { name } = field.property;
  const values = toValues([field]);
  const isEmpty = values[name] === null && !findOpenSearches([field]);

  async function handleSubmit(event: Event): Promise<void> {
    event.preventDefault();
    const completed = await completeDraft([field]).catch(() => [field]);
    const open = findOpenSearches(completed);
    setMessages(open);
    if (!open) onSubmit(toValues(completed));
  }

  return (
    <form class="set-field" novalidate onSubmit={handleSubmit}>
      <div class="field">
        <label for={id}>Field</label>
        <select
          id={id}
          ref={chooser}
          onInput={(event) => setField(fields[(event.target as HTMLSelectElement).selectedIndex] ?? field)}
        >
          {fields.map(({ property }) => (
            <option selected={property.name === name}>{formatName(property.name)}</option>
          ))}
        </select>
      </div>
      <div key={name}>
        <FormField
          field={field}
          template={template}
          values={values}
          suggestions={facets.find((facet) => facet.name === name)?.options.map(([value]) => value)}
          messages={pickMessages(messages, name)}
          onChange={setField}
        />
      </div>
      <button type="submit" class="primary">
        {`${isEmpty ? "Clear" : "Set"} for ${subject}`}
      </button>
    </form>
  );
};
