/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useLayoutEffect, useState } from "hono/jsx/dom";
import { buildColourStyle } from "../../../../schedule/colour.ts";
import { read, send } from "../../api.ts";
import { ColourInput } from "../../components/colour-input.tsx";
import { Field } from "../../components/field.tsx";
import { Heading } from "../../components/heading.tsx";
import { Notice, useAction } from "../../components/notice.tsx";
import { linkHref, type Resource, withCacheBuster } from "../../hal.ts";
import { findMessages, type Messages, pickMessages } from "../../messages.ts";
import { reload, type Screen, useUnsavedWarning } from "../../router.ts";

const SCHEMES = ["light", "dark"];

/** A corner of the public schedule, in the shades that its pages make of the colour. */
const Preview: FC<{ title: string; colour: string | null; logoUrl: string }> = ({
  title,
  colour,
  logoUrl,
}) => {
  const declarations = /\{(.*)\}/.exec(buildColourStyle(colour))?.[1] ?? "";
  return (
    <div class="previews">
      {SCHEMES.map((scheme) => (
        <figure>
          <div class={`preview ${scheme}`} style={declarations}>
            <p class="masthead">
              {logoUrl && <img src={logoUrl} alt="Your logo" />}
              <strong>{title}</strong>
            </p>
            <p class="dates">
              <span>Saturday</span> <span>Sunday</span>
            </p>
            <p class="talk">
              <small>09:30–10:15 · Main hall</small> <u>The opening talk</u>
            </p>
          </div>
          <figcaption class="hint">{`Preview, ${scheme}`}</figcaption>
        </figure>
      ))}
    </div>
  );
};

interface LookFormProps {
  conference: Resource;
  submitLabel: string;
  onSaved(): void;
}

export const LookForm: FC<LookFormProps> = ({ conference, submitLabel, onSaved }) => {
  const [colour, setColour] = useState(conference.colour as string | null);
  /** Undefined keeps the stored logo, and null removes it. */
  const [logo, setLogo] = useState<File | null | undefined>(undefined);
  const [logoUrl, setLogoUrl] = useState("");
  const [messages, setMessages] = useState<Messages | undefined>(undefined);
  const { outcome, run } = useAction();
  useUnsavedWarning(colour !== conference.colour || logo !== undefined);
  const accepted = conference._templates?.["upload-logo"]?.properties[0]?.accept ?? [];
  useLayoutEffect(() => {
    // An SVG that is opened from memory would run its scripts with the console's rights.
    const chosen = logo && accepted.includes(logo.type) ? URL.createObjectURL(logo) : "";
    setLogoUrl(logo === undefined ? withCacheBuster(linkHref(conference, "logo")) : chosen);
    return () => URL.revokeObjectURL(chosen);
  }, [logo]);

  /** A form carries the colour and the file in one write, so that neither is saved without the other. */
  function buildBody(): FormData | { colour: string | null } {
    if (!logo) return { colour };
    const body = new FormData();
    body.append("colour", colour ?? "");
    body.append("logo", logo);
    return body;
  }
  async function save(): Promise<Child> {
    setMessages(undefined);
    try {
      await send("PATCH", linkHref(conference, "self"), buildBody());
      if (logo === null && conference.logo) await send("DELETE", linkHref(conference, "logo"));
    } catch (error) {
      if (!findMessages(error)) throw error;
      setMessages(findMessages(error));
      return <Notice kind="bad">Nothing was saved. Correct the marked fields.</Notice>;
    }
    onSaved();
  }
  function handleSubmit(event: Event): void {
    event.preventDefault();
    void run(save);
  }
  function removeLogo(event: Event): void {
    const input = (event.target as HTMLButtonElement).form?.elements.namedItem("logo") as HTMLInputElement;
    input.value = "";
    input.focus();
    setLogo(null);
  }

  return (
    <form class="fields look" novalidate onSubmit={handleSubmit}>
      <div class="members">
        <ColourInput
          label="Colour"
          schema={{ description: "Text gets a darker or lighter shade where that is needed to read it" }}
          value={colour}
          messages={pickMessages(messages, "colour")}
          onChange={(value) => setColour(value as string | null)}
        />
        <Field
          label="Logo"
          schema={{ description: "A PNG, JPEG, WebP, GIF or AVIF of up to 2 MiB" }}
          value={logo}
          messages={pickMessages(messages, "logo")}
          onChange={() => {}}
          control={(attributes) => (
            <input
              {...attributes}
              type="file"
              name="logo"
              accept={accepted.join()}
              onInput={(event) => setLogo((event.target as HTMLInputElement).files?.[0])}
            />
          )}
        />
      </div>
      <Preview title={String(conference.title ?? "Your conference")} colour={colour} logoUrl={logoUrl} />
      {outcome}
      <div class="bar">
        <button type="submit" class="primary">
          {submitLabel}
        </button>
        {(logo || logoUrl) && (
          <button type="button" onClick={removeLogo}>
            Remove the logo
          </button>
        )}
      </div>
    </form>
  );
};

export const lookScreen: Screen = async (entryPoint) => (
  <>
    <Heading title="Look" />
    <p class="soft lead">The public pages show your logo and your colour.</p>
    <LookForm
      conference={await read(linkHref(entryPoint, "conference"))}
      submitLabel="Save"
      onSaved={() => reload(<Notice kind="good">Saved.</Notice>)}
    />
  </>
);
