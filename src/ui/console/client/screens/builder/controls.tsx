/** @jsxImportSource hono/jsx/dom */
// The controls that edit one member of a part of the draft, and show its faults.
import { type Child, type FC, useLayoutEffect, useRef, useState } from "hono/jsx/dom";
import { Editor } from "../../components/editor.tsx";
import { type EditorProps, Field, Group } from "../../components/field.tsx";
import type { Members, Schema } from "../../hal.ts";
import { formatName } from "../../labels.ts";
import type { Messages } from "../../messages.ts";
import { findFaults } from "./faults.ts";
import { edit, listVersions } from "./workspace.ts";

interface SettingProps {
  of: object;
  name: string;
  label?: string;
  hint?: string;
  /** Takes the place of setting the member. */
  onChange?(value: unknown): void;
}

/** A value, and the words for it. */
export type Option = [value: string | number, label: string];

export const toOptions = (values: readonly string[]): Option[] => values.map((value) => [value, value]);
export const readInput = (event: Event): string => (event.target as HTMLInputElement).value;

const readMember = ({ of, name }: SettingProps): unknown => (of as Members)[name];
const writeMember = ({ of, name, onChange }: SettingProps, value: unknown): void =>
  onChange ? onChange(value) : edit(of, { [name]: value });

/** What `Field` and `Editor` need to know of a setting. */
export const describeSetting = (props: SettingProps, schema?: Schema): EditorProps => ({
  label: props.label ?? formatName(props.name),
  schema: { ...schema, description: props.hint },
  messages: { ...findFaults(props.of, props.name) } as unknown as Messages,
  value: readMember(props) ?? null,
  onChange(value: unknown): void {
    const isOff = (schema?.type === "boolean" && !value) || (Array.isArray(value) && value.length === 0);
    writeMember(props, isOff ? null : value);
  },
});

export const Setting: FC<SettingProps & { schema?: Schema; wide?: boolean }> = (props) => {
  const { schema = { type: "string" }, wide } = props;
  return (
    <div class={wide ? "long" : undefined}>
      <Editor key={JSON.stringify(schema)} {...describeSetting(props, schema)} />
    </div>
  );
};

export const Flag: FC<SettingProps> = (props) => (
  <div class="flag">
    <Editor {...describeSetting(props, { type: "boolean" })} />
  </div>
);

/** A list of texts, one on each line. */
export const Lines: FC<SettingProps> = (props) => {
  const setting = describeSetting(props);
  const [initialText] = useState(() => ((setting.value ?? []) as string[]).join("\n"));
  const parse = (text: string): string[] => text.split("\n").flatMap((line) => line.trim() || []);
  return (
    <Field
      {...setting}
      control={(attributes) => (
        <textarea
          {...attributes}
          rows={3}
          value={initialText}
          onInput={(event) => setting.onChange(parse(readInput(event)))}
        />
      )}
    />
  );
};

interface ChoiceProps extends SettingProps {
  options: Option[];
  hideLabel?: boolean;
  disabled?: boolean;
}

export const Choice: FC<ChoiceProps> = (props) => {
  const setting = describeSetting(props);
  const { options, hideLabel, disabled } = props;
  const isKnown = options.some(([value]) => value === setting.value);
  const offered = isKnown ? options : [...toOptions([String(setting.value ?? "")]), ...options];
  return (
    <Field
      {...setting}
      hideLabel={hideLabel}
      control={(attributes) => (
        <select {...attributes} disabled={disabled} onInput={(event) => setting.onChange(readInput(event))}>
          {offered.map(([value, label]) => (
            <option key={value} value={value} selected={value === (setting.value ?? "")}>
              {label}
            </option>
          ))}
        </select>
      )}
    />
  );
};

export const toggle = <T,>(items: T[], item: T): T[] =>
  items.includes(item) ? items.filter((other) => other !== item) : [...items, item];

/** Any number of the options, in the order in which they were ticked. */
export const Ticks: FC<SettingProps & { options: Option[] }> = (props) => {
  const { label, value, onChange } = describeSetting(props);
  const ticked = [value ?? []].flat() as Option[0][];
  const unlisted = ticked.filter((item) => !props.options.some(([option]) => option === item));
  return (
    <Group label={label} faults={findFaults(props.of, props.name)}>
      <div class="ticks">
        {[...props.options, ...toOptions(unlisted as string[])].map(([option, words]) => (
          <label key={option}>
            <input
              type="checkbox"
              checked={ticked.includes(option)}
              onInput={() => onChange(toggle(ticked, option))}
            />
            {words}
          </label>
        ))}
      </div>
      <p class="hint">{props.hint}</p>
    </Group>
  );
};

export const Versions: FC<{ of: object }> = ({ of }) => (
  <Ticks
    of={of}
    name="versions"
    label="Only in these versions"
    hint="With none ticked, it is in all."
    options={listVersions().map((version) => [version, `Version ${version}`])}
  />
);

/** Opens when `unfold` becomes true, and does not close under the hand that corrects a fault. */
export const Fold: FC<{ title: string; unfold: boolean; children: Child }> = ({
  title,
  unfold,
  children,
}) => {
  const details = useRef<HTMLDetailsElement>(null);
  useLayoutEffect(() => {
    if (unfold && details.current) details.current.open = true;
  }, [unfold]);
  return (
    <details ref={details}>
      <summary>{title}</summary>
      {children}
    </details>
  );
};

interface NameProps {
  of: { id: string; name: string };
  label: string;
  hint?: string;
  hideLabel?: boolean;
  onChange(name: string): void;
  onEnter(): void;
}

/** The name of a service or a field. A space is typed as an underscore, since no name can hold one. */
export const Name: FC<NameProps> = ({ of, label, hint, hideLabel, onChange, onEnter }) => {
  const [initialText] = useState(of.name);
  function handleInput(event: Event): void {
    const input = event.target as HTMLInputElement;
    for (const { index } of input.value.matchAll(/ /g)) input.setRangeText("_", index, index + 1, "end");
    onChange(input.value);
  }
  return (
    <Field
      {...describeSetting({ of, name: "name", label, hint })}
      hideLabel={hideLabel}
      control={(attributes) => (
        <input
          {...attributes}
          class="name"
          data-name-of={of.id}
          autofocus={!hideLabel && initialText === ""}
          autocomplete="off"
          autocapitalize="none"
          spellcheck={false}
          placeholder={hideLabel ? "name" : undefined}
          value={initialText}
          onInput={handleInput}
          onKeyDown={(event) => event.key === "Enter" && !event.isComposing && onEnter()}
        />
      )}
    />
  );
};

/** Waits for the edit to be drawn. */
export const focusName = (id: string): void =>
  void setTimeout(() => document.querySelector<HTMLElement>(`[data-name-of="${id}"]`)?.focus());
