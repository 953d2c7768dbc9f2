import type { Caller } from "../../../schema/access.ts";
import type { Entry } from "../../../schema/context.ts";
import { rowFilter } from "../../../schema/rules.ts";
import { changesToShow, inExecutionOrder, storedEntries } from "../../changes.ts";
import { unavailable } from "../../outages.ts";
import type { Change } from "../../record-store.ts";
import { asCondition, bind } from "../compile.ts";
import { ServerError } from "../connection.ts";
import type { Flavour, ServerMethod } from "../flavour.ts";
import { keyIn } from "../keys.ts";
import { serverFor } from "../read/run.ts";
import { buildSelection } from "../read/selection.ts";
import { explainWriteError } from "./constraints.ts";
import { FileExchange } from "./files.ts";
import { hasGuards } from "./hook-statements.ts";
import { checkEngines, lockUnchanged } from "./locks.ts";
import { refuseRounding } from "./rounding.ts";
import { Session } from "./session.ts";
import { Writer } from "./writer.ts";

/** A guard, or a rule for creating that has a subquery, may count rows, which no lock on a row can protect. */
function testsOtherRows(flavour: Flavour, caller: Caller, change: Change): boolean {
  const rule = change.current ? true : rowFilter(change.model, "create", caller);
  return hasGuards(change) || (rule !== true && /\bselect\b/i.test(bind(flavour, asCondition(rule)).sql));
}

/** In one transaction: locks the rows that were loaded, checks that they are unchanged, writes, and reads the reply. */
export const commit: ServerMethod<"commit"> = async (flavour, model, context, changes, zoom) => {
  const { caller } = context;
  const database = serverFor(model);
  const pool = new Session(flavour, database);
  await refuseRounding(pool, changes);
  await checkEngines(pool, caller, changes);
  const serializable = changes.some((change) => testsOtherRows(flavour, caller, change));
  let writer: Writer | undefined;
  let isCommitting = false;

  async function write(session: Session): Promise<FileExchange> {
    const files = new FileExchange(session, context);
    await lockUnchanged(session, caller, changes);
    await files.watch(changes);
    writer = new Writer(session, caller);
    for (const change of inExecutionOrder(changes)) await writer.apply(change);
    const { keys } = writer;
    // Reads what the reply or an `after` hook will show. A writer sees what it wrote even if it may not read it.
    for (const [written, shown] of changesToShow(changes)) {
      const writtenKeys = shown.flatMap((change) => keys.get(change) ?? []);
      const source = { where: keyIn(flavour, written, writtenKeys), isUnbounded: true };
      const selected = buildSelection(flavour, written, caller, written === model ? zoom : [], source);
      const entries = selected.entries(await session.all(selected.statements()));
      const byKey = new Map<string | undefined, Entry>(entries.map((entry) => [entry.key, entry]));
      for (const change of shown) change.stored = byKey.get(keys.get(change));
    }
    await files.hold(keys);
    isCommitting = true;
    return files;
  }

  const files = await database
    .transaction((query) => write(new Session(flavour, database, query)), { serializable })
    .catch(async (error: unknown) => {
      if (!(error instanceof ServerError)) throw error;
      if (isCommitting && error.outage)
        throw unavailable(
          error.outage,
          error,
          "The write may have been stored, so check before you send it again",
        );
      throw await explainWriteError(pool, error, writer?.current ? [writer.current] : changes);
    });
  await files.settle(pool);
  return storedEntries(changes);
};
