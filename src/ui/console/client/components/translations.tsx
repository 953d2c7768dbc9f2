/** @jsxImportSource hono/jsx/dom */
import { type FC, useRef, useState } from "hono/jsx/dom";
import type { Schema } from "../hal.ts";
import { useFocus } from "../hooks.ts";
import { formatName } from "../labels.ts";
import { listAllMessages, listDirectMessages, type Messages, pickMessages } from "../messages.ts";
import { Field, Group, type SpecialEditorProps } from "./field.tsx";
import { LanguagePicker, nameLanguage } from "./language-picker.tsx";

/** A text that was cleared is null, which is how a merge patch removes it. */
type Texts = Record<string, string | null>;

/** The schemas of the fields that can be translated, if a schema is one of translations. */
export const findTranslatedFields = ({ additionalProperties }: Schema): Schema["properties"] =>
  typeof additionalProperties === "object" ? additionalProperties.properties : undefined;

interface RowProps {
  name: string;
  language: string;
  original: string;
  text: string | null | undefined;
  isProse: boolean;
  messages?: Messages;
  onChange(text: string | null): void;
}

/** One field's original, beside the box for its translation. */
const Row: FC<RowProps> = ({ name, language, original, text, isProse, messages, onChange }) => {
  const [initialText] = useState(text ?? "");
  const attributes = {
    lang: language,
    dir: "auto",
    value: initialText,
    onInput: (event: Event) => onChange((event.target as HTMLInputElement).value || null),
  } as const;
  return (
    <div class="translated">
      <div class="original">
        <span>{formatName(name)}</span>
        <p dir="auto">{original || "—"}</p>
      </div>
      <Field
        label={`${formatName(name)} in ${nameLanguage(language)}`}
        schema={{}}
        value={text}
        messages={messages}
        onChange={onChange}
        control={(own) =>
          isProse ? (
            <textarea {...own} {...attributes} rows={4} />
          ) : (
            <input {...own} {...attributes} type="text" autocomplete="off" />
          )
        }
      />
    </div>
  );
};

/** Edits a record's translations, one language at a time. */
export const TranslationsEditor: FC<SpecialEditorProps> = (props) => {
  const { label, schema, template, values, messages, onChange } = props;
  const translations = (props.value ?? {}) as Record<string, Texts>;
  const hasText = (tag: string): boolean => Object.values(translations[tag] ?? {}).some(Boolean);
  const [languages, setLanguages] = useState(() => Object.keys(translations).filter(hasText));
  const [language, setLanguage] = useState<string | undefined>(languages[0]);
  const [edits, setEdits] = useState(0);
  const root = useRef<HTMLDivElement>(null);
  useFocus(
    () =>
      edits > 0 &&
      (root.current?.querySelector<HTMLElement>(".translated :is(input, textarea)") ??
        root.current?.querySelector("select")),
    [edits],
  );

  // The form has only the fields that this person may write, and the same goes for their translations.
  const fields = Object.entries(findTranslatedFields(schema) ?? {}).filter(([name]) =>
    template.properties.some((property) => property.name === name),
  );
  const texts = (language && translations[language]) || {};
  const shown = fields.filter(([name]) => values[name] || name in texts);
  const setTexts = (tag: string, changed: Texts): void =>
    onChange({ ...translations, [tag]: { ...translations[tag], ...changed } });

  function show(tags: string[], tag: string | undefined): void {
    setLanguages(tags);
    setLanguage(tag);
    setEdits(edits + 1);
  }
  function remove(tag: string): void {
    if (hasText(tag)) setTexts(tag, Object.fromEntries(fields.map(([name]) => [name, null])));
    const others = languages.filter((other) => other !== tag);
    show(others, others[0]);
  }

  const faultsElsewhere = languages
    .filter((tag) => tag !== language)
    .flatMap((tag) =>
      listAllMessages(pickMessages(messages, tag)).map((fault) => `${nameLanguage(tag)}, ${fault}`),
    );
  return (
    <Group label={label} faults={[...listDirectMessages(messages), ...faultsElsewhere]}>
      <div class="translations" ref={root}>
        <div class="languages">
          {languages.map((tag) => (
            <button
              key={tag}
              type="button"
              aria-pressed={tag === language ? "true" : "false"}
              onClick={() => setLanguage(tag)}
            >
              {nameLanguage(tag)}
            </button>
          ))}
          <LanguagePicker
            key="picker"
            taken={languages}
            onPick={(tag) => show([...new Set([...languages, tag])], tag)}
          />
        </div>
        {language && (
          <div key={language}>
            {shown.map(([name, { maxLength = Number.POSITIVE_INFINITY }]) => (
              <Row
                key={`${language} ${name}`}
                name={name}
                language={language}
                original={String(values[name] ?? "")}
                text={texts[name]}
                isProse={maxLength > 1000}
                messages={pickMessages(pickMessages(messages, language), name)}
                onChange={(text) => setTexts(language, { [name]: text })}
              />
            ))}
            <div class="ending">
              <p class="hint">
                {shown.length > 0
                  ? "Where a translation is empty, readers see the original."
                  : "Write the original text first."}
              </p>
              <button type="button" onClick={() => remove(language)}>
                Remove {nameLanguage(language)}
              </button>
            </div>
          </div>
        )}
      </div>
    </Group>
  );
};
