import type { BuiltApp } from "../builder/index.ts";
import { Problem } from "../index.ts";
import { flattenMessages } from "../messages.ts";

export interface DefinitionFile {
  path: string;
  document: unknown;
}

export async function readDefinitionFile(path: string): Promise<DefinitionFile> {
  const bytes = await Bun.file(path)
    .bytes()
    .catch((error: Error & { code?: string }) => {
      throw new Error(
        `Cannot read ${path}: ${error.code === "ENOENT" ? "there is no such file" : error.message}`,
      );
    });
  try {
    return { path, document: JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes)) };
  } catch (error) {
    throw new Error(`${path} is not JSON in UTF-8 (${(error as Error).message})`);
  }
}

/** Applies a file as a PUT would, and returns what changed. A refusal is worded for the command line. */
export async function applyFile(
  app: BuiltApp,
  { path, document }: DefinitionFile,
  drop: string[],
): Promise<string[]> {
  try {
    return (await app.apply(document, { drop })).changes;
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    const faults = flattenMessages(error.members.validation_messages ?? {}).join("; ");
    throw new Error(`${path}: ${faults || error.message.replace("?drop=", "--drop ")}`, { cause: error });
  }
}
