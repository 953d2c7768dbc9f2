/** @jsxImportSource hono/jsx/dom */
import type { FC } from "hono/jsx/dom";
import { type EditorProps, Field } from "./field.tsx";

const HEX_COLOUR = /^#[\da-f]{6}$/i;

/** A colour is picked or typed. The text is the value, since a picker can be neither empty nor "teal". */
export const ColourInput: FC<EditorProps> = (props) => {
  const text = String(props.value ?? "");
  const handleInput = (event: Event): void =>
    props.onChange((event.target as HTMLInputElement).value || null);
  return (
    <Field
      {...props}
      control={(attributes) => (
        <div class="colour">
          <input {...attributes} type="text" autocomplete="off" value={text} onInput={handleInput} />
          <input
            type="color"
            aria-label={`Pick the ${props.label.toLowerCase()}`}
            value={HEX_COLOUR.test(text) ? text : "#ffffff"}
            onInput={handleInput}
          />
        </div>
      )}
    />
  );
};
