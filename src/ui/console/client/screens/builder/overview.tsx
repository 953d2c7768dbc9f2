/** @jsxImportSource hono/jsx/dom */
import type { Child, FC } from "hono/jsx/dom";
import type { Definition } from "../../../../../builder/definition/types.ts";
import { Heading } from "../../components/heading.tsx";
import { Notice, useAction } from "../../components/notice.tsx";
import { findMessages } from "../../messages.ts";
import { reload } from "../../router.ts";
import { listAllowed, listCallers } from "./access.tsx";
import { Lines, Setting } from "./controls.tsx";
import { flattenMessages, setFaults } from "./faults.ts";
import { type DraftService, isNew, toDraft } from "./model.ts";
import { preview } from "./saving.ts";
import {
  buildDocument,
  edit,
  hasEdits,
  isBegun,
  isEdited,
  listVersions,
  notify,
  startService,
  toServiceHash,
  workspace,
} from "./workspace.ts";

function download(): void {
  const link = document.createElement("a");
  const text = JSON.stringify(hasEdits() ? buildDocument() : workspace.stored, null, 2);
  link.href = URL.createObjectURL(new Blob([text, "\n"], { type: "application/json" }));
  link.download = "definition.json";
  link.click();
}

/** The server checks the file first, since the editor can show only what has the shape of a definition. */
async function upload(file: File): Promise<Child> {
  if (hasEdits() && !confirm(`Replace your unsaved edits with ${file.name}?`)) return;
  let uploaded: Definition;
  try {
    uploaded = JSON.parse(await file.text());
    await preview(uploaded);
  } catch (error) {
    const faults = flattenMessages(findMessages(error) ?? {});
    return (
      <Notice kind="bad">
        {`${file.name} was not taken. ${faults.length > 0 ? "" : (error as Error).message}`}
        <ul>
          {faults.map(([path, message]) => (
            <li>{`${path.join(".")}: ${message}`}</li>
          ))}
        </ul>
      </Notice>
    );
  }
  workspace.draft = toDraft(uploaded, workspace.stored, workspace.options.tables);
  setFaults({});
  notify();
  const outcome = hasEdits() ? "is now the draft. Review it to save it" : "is the same as what is stored";
  reload(<Notice kind="good">{`${file.name} ${outcome}.`}</Notice>);
}

const Card: FC<{ service: DraftService }> = ({ service }) => {
  const readers = listCallers().filter(([caller]) => listAllowed(service, "read").includes(String(caller)));
  return (
    <li>
      <a href={toServiceHash(service.id)}>{service.name || "Unnamed service"}</a>
      {isEdited(service) && <span class="badge">{isNew(service) ? "New" : "Edited"}</span>}
      <p>{service.description}</p>
      <p class="hint">{service.fields.map(({ name }) => name).join(", ") || "No fields yet"}</p>
      <p class="hint">Read by: {readers.map(([, words]) => words.toLowerCase()).join(", ") || "nobody"}</p>
    </li>
  );
};

export const Overview: FC = () => {
  const { outcome, run } = useAction();
  const { draft, options } = workspace;
  const versions = listVersions();
  async function handleFile(event: Event): Promise<void> {
    const input = event.target as HTMLInputElement;
    const file = input.files?.[0];
    if (file) await run(() => upload(file));
    input.value = "";
  }
  return (
    <div>
      <Heading title="Builder">
        <button type="button" onClick={download}>
          Download
        </button>
        <label class="button">
          Upload
          <input type="file" class="unseen" accept=".json" onInput={handleFile} />
        </label>
        {!options.tables && (
          <button type="button" class="primary" onClick={startService}>
            New service
          </button>
        )}
      </Heading>
      {outcome}
      <p class="soft" hidden={draft.services.some(isBegun)}>
        A service keeps one kind of record, such as sponsors, and serves it as an API. You have built none
        yet.
      </p>
      <ul class="cards">
        {draft.services.filter(isBegun).map((service) => (
          <Card service={service} />
        ))}
      </ul>
      <h2>The whole API</h2>
      <div class="members whole">
        <Setting of={draft} name="description" wide />
        <Lines
          of={draft}
          name="roles"
          label="More roles"
          hint={`One on each line, besides ${options.roles.join(", ")}.`}
        />
        <div class="field">
          <strong>Versions</strong>
          <p>{versions.join(", ")}</p>
          <div class="bar" hidden={options.versions !== null}>
            <button
              type="button"
              onClick={() => edit(draft, { versions: [...versions, versions.length + 1] })}
            >
              Add version {versions.length + 1}
            </button>
            <button
              type="button"
              hidden={versions.length < 2 || !draft.versions?.includes(versions.length)}
              onClick={() => edit(draft, { versions: versions.slice(0, -1) })}
            >
              Remove version {versions.length}
            </button>
          </div>
        </div>
      </div>
    </div>
  );
};
