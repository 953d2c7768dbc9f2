import { isFrabJson, readFrabJson } from "./frab-json.ts";
import { type Member, membersOf } from "./member.ts";
import { isOpenFeedback, readOpenFeedback } from "./openfeedback.ts";
import { pause } from "./pause.ts";
import { isPretalx, readPretalx } from "./pretalx.ts";
import { type Programme, type Reading, refusal } from "./programme.ts";
import { isSessionize, readSessionize } from "./sessionize.ts";

/** One page of an API's answer is not the whole programme, and pruning by it would remove the rest. */
function checkWhole(root: Member, { prune, lose }: Reading): void {
  if (!root.has("results") || !root.has("next", "previous")) return;
  for (const name of ["next", "previous"]) root.one(name).skip();
  const cause = `The file is incomplete: it is one page, with ${root.all("results").length} of ${root.text("count") ?? "more"} records`;
  if (prune) throw refusal(`${cause}, so --prune would remove the others`);
  lose("file", `${cause}. Import the other pages too`);
}

/** Parsed JSON or YAML: a format that is known by its shape, or else any list of talks. */
export async function readData(
  parsed: unknown,
  format: "json" | "yaml",
  reading: Reading,
): Promise<Programme> {
  await pause();
  const root = membersOf(parsed, reading.limits);
  await pause();
  checkWhole(root, reading);
  if (isFrabJson(root)) return readFrabJson(root, reading);
  if (isSessionize(root)) return readSessionize(root, reading);
  if (isPretalx(root)) return readPretalx(root, reading);
  if (isOpenFeedback(root)) return readOpenFeedback(root, reading);
  const found = (await import("./tree/find.ts")).findTalks(root, reading);
  if (found.rows.length === 0)
    throw refusal(
      `This ${format.toUpperCase()} has no talks: it is neither a known format nor a list of records with titles`,
    );
  const programme = (await import("./tree/table.ts")).readFound(found, reading);
  // Stored talks from any JSON with a list named `sessions` have this source, and must be found again.
  const stored = format === "json" && root.one("sessions").index !== undefined;
  return { ...programme, format, ...(stored && { source: "sessionize" }) };
}
