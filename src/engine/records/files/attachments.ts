import type { Context } from "../../schema/context.ts";
import type { StoredFile } from "../../schema/file-store.ts";
import type { FileOptions } from "../../schema/resource.ts";
import { emptyTrash } from "../../storage/index.ts";
import { unobserved } from "../../storage/observed-database.ts";
import type { Change } from "../../storage/record-store.ts";
import type { ChangeSet } from "../change-set.ts";
import { checkUpload, storeUpload, type Upload } from "./upload.ts";

const releasesFiles = ({ model, write }: Change): boolean =>
  write.operation === "delete" ||
  Object.keys(model.resource.files ?? {}).some((name) => name in write.values);

/** The trash's own batches are no part of what the request writes. */
const storesOf = ({ database, files }: Context): Pick<Context, "database" | "files"> => ({
  database: unobserved(database),
  files,
});

/** The files of one write. An upload can be read only once, so it is kept from one attempt to the next. */
export class Attachments {
  readonly #accepted = new Map<Upload, StoredFile>();
  readonly #stored = new Set<string>();

  /** Checks each upload, and sets it as the value of its field. */
  attach(changeSet: ChangeSet, change: Change, uploads: Map<string, Upload>): void {
    for (const [name, upload] of uploads) {
      changeSet.checkWritable(change, name);
      const options = change.model.columns.get(name)?.file as FileOptions;
      const file =
        this.#accepted.get(upload) ?? checkUpload(upload, options, [name], changeSet.validation.faults);
      if (file) this.#accepted.set(upload, file);
      change.write.values[name] = file;
    }
  }

  async store(context: Context): Promise<void> {
    for (const [upload, file] of this.#accepted) {
      if (this.#stored.has(file.key)) continue;
      this.#stored.add(file.key);
      await storeUpload(storesOf(context), upload, file);
    }
  }

  /** Deletes the files that committed changes replaced, or those that a failed write uploaded. */
  async cleanUp(context: Context, committed: Change[]): Promise<void> {
    if (committed.some(releasesFiles)) await emptyTrash(storesOf(context));
    else if (this.#stored.size > 0) await emptyTrash(storesOf(context), [...this.#stored]);
  }
}
