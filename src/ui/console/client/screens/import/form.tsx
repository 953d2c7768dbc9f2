/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useLayoutEffect, useRef, useState } from "hono/jsx/dom";
import { Editor } from "../../components/editor.tsx";
import { ZoneInput } from "../../components/zone-input.tsx";
import type { Members } from "../../hal.ts";
import { OPTIONS } from "./options.ts";

export const DropZone: FC<{ onFile(file: File | undefined): void }> = ({ onFile }) => {
  const [isOver, setOver] = useState(false);
  const input = useRef<HTMLInputElement>(null);
  const handleFile = (): void => onFile(input.current?.files?.[0]);
  function handleDrag(event: DragEvent): void {
    event.preventDefault();
    setOver(event.type === "dragover");
    if (event.type !== "drop" || !event.dataTransfer || !input.current) return;
    input.current.files = event.dataTransfer.files;
    handleFile();
  }
  return (
    <label
      class={isOver ? "drop over" : "drop"}
      onDragOver={handleDrag}
      onDragLeave={handleDrag}
      onDrop={handleDrag}
    >
      Drop a file here: a spreadsheet (xlsx or CSV), a calendar, or JSON, YAML or XML
      <input ref={input} type="file" onInput={handleFile} />
    </label>
  );
};

/** Reports the options when a field is finished, since each report uploads the file again. */
export const OptionFields: FC<{ onCommit(options: Members): void }> = ({ onCommit }) => {
  const [options, setOptions] = useState<Members>({});
  const container = useRef<HTMLDivElement>(null);
  const latest = useRef(options);
  // Hono's `onChange` fires on every keystroke, so the browser's own event is used.
  useLayoutEffect(
    () => container.current?.addEventListener("change", () => onCommit(latest.current ?? {})),
    [],
  );

  function setOption(name: string, value: unknown): void {
    latest.current = { ...latest.current, [name]: value };
    setOptions(latest.current);
  }
  const renderFields = (areRare: boolean): Child => (
    <div class="members">
      {Object.entries(OPTIONS)
        .filter(([, { rare = false }]) => rare === areRare)
        .map(([name, { label, schema }]) => {
          const Input = name === "timezone" ? ZoneInput : Editor;
          return (
            <Input
              label={label}
              schema={schema}
              value={options[name] ?? null}
              onChange={(value) => setOption(name, value)}
            />
          );
        })}
    </div>
  );
  return (
    <div ref={container}>
      {renderFields(false)}
      <details>
        <summary>More options</summary>
        {renderFields(true)}
      </details>
    </div>
  );
};
