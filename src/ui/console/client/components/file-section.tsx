/** @jsxImportSource hono/jsx/dom */
import type { Child, FC } from "hono/jsx/dom";
import { type HeaderValues, type Reply, send, sendFile } from "../api.ts";
import { type FileInfo, linkHref, type Resource } from "../hal.ts";
import { useLoad } from "../hooks.ts";
import { formatName, formatSize } from "../labels.ts";
import { ErrorNotice, Notice, useAction } from "./notice.tsx";
import { findEntryHref, UndoButton } from "./undo.tsx";

interface FileSectionProps {
  record: Resource;
  name: string;
  headers: HeaderValues;
  onChanged(): Promise<void>;
}

/** A link cannot carry the token, so a file is fetched and then handed to the browser from memory. */
async function fetchObjectUrl(href: string, type: string): Promise<string> {
  const { blob = new Blob() } = await send("GET", href);
  return URL.createObjectURL(new Blob([blob], { type }));
}

async function download(href: string, name: string): Promise<undefined> {
  const link = document.createElement("a");
  link.href = await fetchObjectUrl(href, "application/octet-stream");
  link.download = name;
  link.click();
}

const Preview: FC<{ href: string; file: FileInfo; label: string }> = ({ href, file, label }) => {
  const { value: url, error } = useLoad(() => fetchObjectUrl(href, file.type), [file]);
  return <div>{error ? <ErrorNotice error={error} /> : url && <img src={url} alt={label} />}</div>;
};

/** Shows, downloads, replaces and removes the file in one member of a record. */
export const FileSection: FC<FileSectionProps> = ({ record, name, headers, onChanged }) => {
  const { outcome, run } = useAction();
  const label = formatName(name);
  const href = linkHref(record, name) || linkHref(record, "download");
  const file = record[name] as FileInfo | null;
  const upload = record._templates?.[`upload-${name}`];
  const remove = record._templates?.[`remove-${name}`];
  // An SVG that is opened from memory would run its scripts with the console's rights.
  const isSafeImage = /^image\/(?!svg)/.test(file?.type ?? "");

  async function confirmWrite(write: Promise<Reply>, verb: string): Promise<Child> {
    const reply = await write;
    await onChanged();
    return (
      <Notice kind="good">
        <span>{`${label} ${verb}.`}</span>
        <UndoButton href={findEntryHref(reply)} />
      </Notice>
    );
  }
  async function handleFile(event: Event): Promise<void> {
    const input = event.target as HTMLInputElement;
    const chosen = input.files?.[0];
    if (upload && chosen) await run(() => confirmWrite(sendFile(upload, chosen, headers), "saved"));
    input.value = "";
  }

  return (
    <section>
      <h2>{label}</h2>
      {file && href && isSafeImage && <Preview href={href} file={file} label={label} />}
      {file && (
        <div class="bar">
          {href && (
            <button type="button" onClick={() => run(() => download(href, file.name ?? name))}>
              Download ({formatSize(file.size)})
            </button>
          )}
          {remove && (
            <button
              type="button"
              onClick={() =>
                run(() => confirmWrite(send(remove.method, remove.target, undefined, headers), "removed"))
              }
            >
              {remove.title}
            </button>
          )}
        </div>
      )}
      {upload && (
        <input
          type="file"
          aria-label={upload.title}
          accept={upload.properties[0]?.accept?.join()}
          onInput={handleFile}
        />
      )}
      {outcome}
    </section>
  );
};
