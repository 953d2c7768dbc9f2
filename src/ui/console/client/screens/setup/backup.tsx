/** @jsxImportSource hono/jsx/dom */
// The browser puts the archive together, file by file. A Worker has neither the memory nor, in one
// request, enough calls to its storage for a large conference's uploads.
import { type Child, type FC, useState } from "hono/jsx/dom";
import type { SavedRows } from "../../../../../backup/list-files.ts";
import { describeLeftOut, type Origin, pack } from "../../../../../backup/pack.ts";
import { ApiError, getQuietly } from "../../api.ts";
import { Notice, useAction } from "../../components/notice.tsx";
import { useUnsavedWarning } from "../../router.ts";

/** A browser has no way to say when it has saved a download, so the memory is given back after a while. */
const SAVING_MS = 600_000;

const serverAt = (href: string): Origin<SavedRows> => ({
  snapshot: async () => (await getQuietly(href)).body as unknown as SavedRows,
  async readFile(key) {
    try {
      const { blob = new Blob() } = await getQuietly(`${href}/files/${key}`);
      return new Uint8Array(await blob.arrayBuffer());
    } catch (error) {
      if (error instanceof ApiError && error.reply.status === 404) return "is missing";
      throw error;
    }
  },
});

async function saveGzipped(blocks: AsyncIterable<Uint8Array<ArrayBuffer>>, name: string): Promise<void> {
  const { readable, writable } = new CompressionStream("gzip");
  const writer = writable.getWriter();
  async function feed(): Promise<void> {
    for await (const block of blocks) await writer.write(block);
    await writer.close();
  }
  const gzipped = new Response(readable, { headers: { "content-type": "application/gzip" } });
  const [archive] = await Promise.all([gzipped.blob(), feed()]);
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(archive),
    download: name,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), SAVING_MS);
}

export const Backup: FC<{ href: string }> = ({ href }) => {
  const { outcome, run } = useAction();
  const [step, setStep] = useState("");
  useUnsavedWarning(step !== "");
  async function download(): Promise<Child> {
    const name = `hallway-${new Date().toISOString().slice(0, 10)}.tar.gz`;
    const packing = pack(serverAt(href), (blocks) => saveGzipped(blocks, name), setStep);
    const warnings = describeLeftOut(await packing.finally(() => setStep("")));
    return (
      <Notice kind={warnings.length > 0 ? "warning" : "good"}>
        <p>
          The backup is in your downloads. To bring it back, run <code>hallway restore {name}</code>.
        </p>
        {warnings.map((warning) => (
          <p>{warning}</p>
        ))}
      </Notice>
    );
  }
  return (
    <section class="panel">
      <h2>Backup</h2>
      <p class="soft">
        One file with every record, upload and account. It holds drafts and contacts, so keep it private.
      </p>
      <div class="bar">
        <button type="button" onClick={() => run(download)}>
          Download a backup
        </button>
        <span class="soft">{step && `${step}…`}</span>
      </div>
      {outcome}
    </section>
  );
};
