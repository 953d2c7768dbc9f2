import type { GenericSchema } from "valibot";
import type { Context, Fields } from "../../engine/schema/context.ts";

/** A file that a source has fetched. */
export interface SourceFile {
  bytes: Uint8Array<ArrayBuffer>;
  options: Fields;
  /** The source's id. */
  id: number;
  /** What the last import of this source gave as its `memory`. */
  memory: string | undefined;
  /** The memories of the other sources, with their ids. */
  claimed: Map<string, number>;
  /** An admin has seen why the file was held back, and wants it applied. */
  force: boolean;
}

export interface SourceOutcome<Report extends object = object> {
  report: Report;
  /** Why the file was held back. Nothing was written then, and the report says what would be. */
  held?: string | undefined;
  /** Any text to get again with the source's next file. */
  memory?: string | undefined;
}

/** Applies the files that sources fetch. To refuse a file or an option, throw a `Problem`. */
export interface SourceImporter {
  /** The members of a source's `options`. */
  options?: Record<string, GenericSchema>;
  /** Runs when a source is saved. */
  check?(options: Fields, context: Context): void;
  apply(file: SourceFile, context: Context): Promise<SourceOutcome>;
}
